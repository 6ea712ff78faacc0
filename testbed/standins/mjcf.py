"""The robot and its floor, in MuJoCo's XML. x is forward, y left and z up."""

import math

from robotd.settings.schema import Settings
from testbed.standins import STEP_S
from testbed.standins.flaws import Flaws
from testbed.standins.scenery import FRAME, TYRES, Payload

GRAVITY = 9.81
WHEEL_SHARE = 0.04  # of the whole mass, each
SIDES = ("left", "right")
# The frame's contacts stiffen gradually. Abrupt ones pump a springy deck, which then never rests.
FRAME_CONTACT = 'friction="0.3" priority="1" solref="0.01 1" solimp="0 0.9 0.002"'
DECK_DAMPING = 0.04  # of critical
SKID_RADIUS_M = 0.004

# A sphere touches the floor as a rounded tyre does; the inertia is a disc's all the same.
# The `gear` joint is the gearbox output, and `play` lies between it and the wheel.
WHEEL = """
<body pos="0 {y} 0">
  <inertial pos="0 0 0" mass="{mass}" diaginertia="{across} {about_axle} {across}"/>
  <joint name="{side}_gear" axis="0 1 0" armature="{rotor}" frictionloss="1e-6"
         solreffriction="0.002 1" solimpfriction="0.99 0.999 0.001"/>
  {play}
  <geom type="sphere" size="{radius}" contype="{bits}" condim="{condim}"
        friction="{grip} {rolling} {rolling}"/>
</body>"""

PLAY = """<joint name="{side}_play" axis="0 1 0" range="-{half} {half}" damping="1e-5"
         solreflimit="0.003 1" solimplimit="0.99 0.999 0.001"/>"""

# Of two geoms that touch, the one with more friction decides, so the scenery is given none.
SCENE = """
<mujoco>
  <option timestep="{step}" gravity="0 0 -{gravity}" cone="elliptic" tolerance="1e-6">
    <flag island="disable" midphase="disable"/>
  </option>
  <default>
    <geom contype="{frame_bits}" conaffinity="0" friction="0 0 0" solref="0.005 1" mass="0"/>
  </default>
  <worldbody>
    <frame euler="0 {tilt} 0">
      <geom type="plane" size="0 0 1" contype="0" conaffinity="{all_bits}"/>
      {obstacles}
    </frame>
    <body name="body">
      <freejoint/>
      <geom type="box" pos="0 0 {half_height}" size="{half_depth} {half_width} {half_height}"
            {contact}/>
      {parts}
    </body>
  </worldbody>
  <sensor><accelerometer site="imu"/><gyro site="imu"/></sensor>
</mujoco>"""


def describe(
    settings: Settings,
    flaws: Flaws,
    rotor_kg_m2: float,
    play_deg: float,
    obstacles: list[str],
    payloads: list[Payload],
) -> str:
    robot = settings.robot
    depth, width = 1.6 * robot.wheel_radius_m, 0.8 * robot.track_m
    carried = f'<site name="imu" pos="0 0 {robot.imu_height_m}"/>' + "".join(
        f"<body>{_inertial(load.mass_kg, load.ahead_m, robot.height_m, 1e-7, 1e-7, 1e-7)}</body>"
        for load in payloads
    )
    return SCENE.format(
        step=STEP_S,
        gravity=GRAVITY,
        frame_bits=FRAME,
        all_bits=FRAME | TYRES,
        tilt=-flaws.slope_deg,
        obstacles="".join(obstacles),
        half_depth=depth / 2,
        half_width=width / 2,
        half_height=robot.height_m / 2,
        contact=FRAME_CONTACT,
        parts=_wheels(settings, flaws, rotor_kg_m2, play_deg)
        + _frame(settings, flaws, depth, width, carried)
        + _props(robot.wheel_radius_m, robot.com_height_m, flaws.prop_deg),
    )


def _inertial(mass: float, x: float, z: float, roll: float, pitch: float, yaw: float) -> str:
    return f'<inertial pos="{x} 0 {z}" mass="{mass}" diaginertia="{roll} {pitch} {yaw}"/>'


def _wheels(settings: Settings, flaws: Flaws, rotor_kg_m2: float, play_deg: float) -> str:
    robot = settings.robot
    mass, radius = WHEEL_SHARE * robot.mass_kg, robot.wheel_radius_m
    return "".join(
        WHEEL.format(
            side=side,
            y=y * robot.track_m / 2,
            rotor=rotor_kg_m2,
            play=PLAY.format(side=side, half=play_deg / 2) if play_deg else "",
            mass=mass,
            about_axle=0.6 * mass * radius**2,
            across=0.35 * mass * radius**2,
            radius=radius,
            bits=TYRES,
            condim=6 if flaws.rolling else 3,
            grip=flaws.grip,
            rolling=flaws.rolling * radius,
        )
        for side, y in zip(SIDES, (1, -1), strict=True)
    )


def _frame(settings: Settings, flaws: Flaws, depth: float, width: float, carried: str) -> str:
    """One block, or two halves with the same total mass and inertia and a spring between them."""
    robot = settings.robot
    mass, height = (1 - 2 * WHEEL_SHARE) * robot.mass_kg, robot.height_m
    x = -robot.com_height_m * math.sin(math.radians(flaws.balance_deg))
    z = robot.com_height_m * math.cos(math.radians(flaws.balance_deg))

    def block(mass: float, z: float, height: float) -> str:
        roll, pitch, yaw = width**2 + height**2, depth**2 + height**2, depth**2 + width**2
        return _inertial(mass, x, z, mass * roll / 12, mass * pitch / 12, mass * yaw / 12)

    if flaws.deck_hz is None:
        return block(mass, z, height) + carried
    # The deck rocks about the middle of the lower half, at `deck_hz` while that is held.
    inertia = mass / 2 * ((depth**2 + height**2 / 4) / 12 + height**2 / 4)
    omega = math.tau * flaws.deck_hz
    return (
        f"{block(mass / 2, z - height / 4, height / 2)}"
        f"<body>{block(mass / 2, z + height / 4, height / 2)}{carried}"
        f'<joint name="deck" axis="0 1 0" pos="{x} 0 {z - height / 4}" '
        f'stiffness="{inertia * omega**2}" damping="{2 * DECK_DAMPING * inertia * omega}"/></body>'
    )


def _props(radius: float, z: float, prop_deg: float | None) -> str:
    """A weightless skid in front and one behind, `z` above the axle."""
    if prop_deg is None:
        return ""
    lean = math.radians(prop_deg)
    reach = (radius - SKID_RADIUS_M + z * math.cos(lean)) / math.sin(lean)
    return "".join(
        f'<geom type="sphere" size="{SKID_RADIUS_M}" pos="{x} 0 {z}" {FRAME_CONTACT}/>'
        for x in (reach, -reach)
    )
