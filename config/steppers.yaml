# Two NEMA 17 steppers on A4988 or DRV8825 drivers, an MPU-6050 and a 3S battery.
#
# Copy this file, or pick it in `robotd setup`. Your robot will differ, so weigh and measure it,
# let setup find the directions, and run `robotd tune --write`. `robotd wiring` draws the wires.
# The gains were tuned for these figures in the simulator. Keys left out keep their defaults.

version: 1

robot:                      # in metres and kilograms; typical, not measured
  mass_kg: 1.3              # everything, with the battery and the wheels
  com_height_m: 0.06        # axle to centre of mass
  height_m: 0.18            # axle to the top of the body
  wheel_radius_m: 0.045
  track_m: 0.19             # between the middles of the tyres
  imu_height_m: 0.05

motors:                     # pins are BCM (GPIO) numbers, not places on the header
  driver: stepper
  left:
    step: 12                # GPIO 12 and 13 have the kernel's PWM
    dir: 5
  right:
    step: 13
    dir: 20
  standby: 6                # EN of both drivers
  stepper:
    enabled_when: low
    microsteps: 16          # setup checks this with the gyro
    holding_torque_nm: 0.4  # MotionKing's figures for its 17HS4401
    rated_amps: 1.7
    inductance_mh: 2.8
    driver_amps: 1.2        # the current limit that you set on the drivers

battery:
  volts: 11.6
  chemistry: lithium

# ---- From `robotd tune` --------------------------------------------------------------------

balance:
  kp: 0.0157
  ki: 0.0
  kd: 0.00138

speed:
  kp: 22.7
  ki: 17.2
  learn_s: 2.5

heading:
  kp: 0.00293
  kd: 0.0
