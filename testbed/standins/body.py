"""The mechanics: a free body, two gearmotors with backlash, and tyres that can slip."""

import math

import mujoco

from robotd.settings.schema import Settings

STEP_S = 0.001
GRAVITY = 9.81
WHEEL_SHARE = 0.04  # of the whole mass, each
SIDES = ("left", "right")

# A sphere touches the floor as a rounded tyre does; the inertia is a disc's all the same.
# The `gear` joint is the gearbox output, and `play` lies between it and the wheel.
WHEEL = """
<body pos="0 {y} 0">
  <inertial pos="0 0 0" mass="1e-4" diaginertia="1e-9 1e-9 1e-9"/>
  <joint name="{side}_gear" axis="0 1 0" armature="{rotor}" frictionloss="{friction}"
         solreffriction="0.002 1" solimpfriction="0.99 0.999 0.001"/>
  <body>
    <inertial pos="0 0 0" mass="{mass}" diaginertia="{across} {about_axle} {across}"/>
    <joint name="{side}_play" axis="0 1 0" range="-{play} {play}" damping="1e-5"
           solreflimit="0.003 1" solimplimit="0.99 0.999 0.001"/>
    <geom type="sphere" size="{radius}"/>
  </body>
</body>"""

ROBOT = """
<mujoco>
  <option timestep="{step}" gravity="0 0 -{gravity}" cone="elliptic" integrator="implicitfast"/>
  <default><geom contype="1" conaffinity="0" friction="{grip}" solref="0.005 1"/></default>
  <worldbody>
    <geom type="plane" size="0 0 1" contype="0" conaffinity="1"/>
    <body name="body">
      <freejoint/>
      <inertial pos="{com_x} 0 {com_z}" mass="{mass}" diaginertia="{roll} {pitch} {yaw}"/>
      <geom type="box" pos="0 0 {half_height}" size="{half_depth} {half_width} {half_height}"/>
      <site name="imu" pos="0 0 {imu_z}"/>
      {wheels}
    </body>
  </worldbody>
  <sensor><accelerometer site="imu"/><gyro site="imu"/></sensor>
</mujoco>"""


class Gearmotor:
    """A DC motor that meets its datasheet's stall torque and free speed after friction."""

    def __init__(self, settings: Settings, deadband: float, supply_volts: float, strength: float):
        motors = settings.motors
        free_rad_s = motors.free_speed_rpm * math.tau / 60
        lost = deadband * supply_volts / motors.rated_volts
        self.friction_nm = motors.stall_torque_nm * lost / (1 - lost)
        stalled_nm = strength * motors.stall_torque_nm + self.friction_nm
        self.nm_per_volt = stalled_nm / motors.rated_volts
        self.nm_per_rad_s = motors.stall_torque_nm / free_rad_s
        self.rotor_kg_m2 = motors.rotor_time_s * self.nm_per_rad_s


def describe(settings: Settings, gearmotors, balance_deg: float, grip: float) -> str:
    robot = settings.robot
    wheel_kg = WHEEL_SHARE * robot.mass_kg
    body_kg = robot.mass_kg - 2 * wheel_kg
    radius = robot.wheel_radius_m
    height, depth, width = robot.height_m, 1.6 * radius, 0.8 * robot.track_m
    wheels = [
        WHEEL.format(
            side=side,
            y=y * robot.track_m / 2,
            rotor=motor.rotor_kg_m2,
            friction=motor.friction_nm,
            mass=wheel_kg,
            about_axle=0.6 * wheel_kg * radius**2,
            across=0.35 * wheel_kg * radius**2,
            play=max(settings.motors.backlash_deg / 2, 0.001),
            radius=radius,
        )
        for side, y, motor in zip(SIDES, (1, -1), gearmotors, strict=True)
    ]
    return ROBOT.format(
        step=STEP_S,
        gravity=GRAVITY,
        grip=grip,
        mass=body_kg,
        com_x=-robot.com_height_m * math.sin(math.radians(balance_deg)),
        com_z=robot.com_height_m * math.cos(math.radians(balance_deg)),
        roll=body_kg * (width**2 + height**2) / 12,
        pitch=body_kg * (depth**2 + height**2) / 12,
        yaw=body_kg * (depth**2 + width**2) / 12,
        half_depth=depth / 2,
        half_width=width / 2,
        half_height=height / 2,
        imu_z=robot.imu_height_m,
        wheels="".join(wheels),
    )


class Body:
    """x forward, y left, z up. It balances at a pitch of `balance_deg`.

    `grip` is the tyres' coefficient of friction. The left motor is stronger by `mismatch`, and the
    right one weaker.
    """

    def __init__(
        self,
        settings: Settings,
        supply_volts: float,
        balance_deg: float,
        grip: float,
        mismatch: float,
    ):
        self._radius_m = settings.robot.wheel_radius_m
        self._motors = [
            Gearmotor(settings, getattr(settings.motors, side).deadband, supply_volts, strength)
            for side, strength in zip(SIDES, (1 + mismatch, 1 - mismatch), strict=True)
        ]
        self.model = mujoco.MjModel.from_xml_string(
            describe(settings, self._motors, balance_deg, grip)
        )
        self.data = mujoco.MjData(self.model)
        self._gears = [self.data.joint(f"{side}_gear") for side in SIDES]
        self._views = [(gear.qvel, gear.qfrc_applied) for gear in self._gears]
        self._force = self.data.body("body").xfrc_applied
        self._qpos = self.data.qpos
        self.senses = self.data.sensordata  # specific force in m/s², then rates in rad/s

    def place(self, pitch_deg: float) -> None:
        """Set it on its wheels, still, where it is."""
        pitch = math.radians(pitch_deg)
        self._qpos[2:7] = self._radius_m, math.cos(pitch / 2), 0, math.sin(pitch / 2), 0
        self.data.qvel[:] = 0
        self.senses[:] = -GRAVITY * math.sin(pitch), 0, GRAVITY * math.cos(pitch), 0, 0, 0

    def step(self, outputs, push_n: float) -> None:
        """Advance by STEP_S under the bridge's `outputs` and a force along the world's x."""
        for motor, (speed, torque), (volts, closed) in zip(
            self._motors, self._views, outputs, strict=True
        ):
            torque[0] = motor.nm_per_volt * volts - closed * motor.nm_per_rad_s * speed[0]
        self._force[0] = push_n
        mujoco.mj_step(self.model, self.data)

    @property
    def pitch_deg(self) -> float:
        w, x, y, z = self._qpos[3:7].tolist()
        return math.degrees(math.atan2(2 * (w * y - x * z), 1 - 2 * (x * x + y * y)))

    @property
    def position_m(self) -> tuple[float, float]:
        return float(self._qpos[0]), float(self._qpos[1])

    @property
    def shaft_turns(self) -> list[float]:
        """Left and right, relative to the body and before the backlash, as encoders see them."""
        return [float(gear.qpos[0]) / math.tau for gear in self._gears]
