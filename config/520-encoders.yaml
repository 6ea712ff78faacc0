# A kit with two 12 V 520 gearmotors (1:30) and their encoders, a TB6612 and an MPU-6050.
#
# Copy this file, or pick it in `robotd setup`. Your robot will differ, so weigh and measure it,
# let setup find the directions, and run `robotd tune --write`. `robotd wiring` draws the wires.
# The gains were tuned for these figures in the simulator. Keys left out keep their defaults.

version: 1

robot:                      # in metres and kilograms; typical, not measured
  mass_kg: 0.9              # everything, with the battery and the wheels
  com_height_m: 0.055       # axle to centre of mass
  height_m: 0.15            # axle to the top of the body
  wheel_radius_m: 0.034
  track_m: 0.17             # between the middles of the tyres
  imu_height_m: 0.04

motors:                     # pins are BCM (GPIO) numbers, not places on the header
  driver: tb6612
  left:
    pwm: 12
    in1: 5
    in2: 6
  right:
    pwm: 13
    in1: 20
    in2: 21
  standby: 16
  rated_volts: 12.0
  free_speed_rpm: 333
  stall_torque_nm: 0.47

encoders:                   # each needs a line in config.txt, which `robotd doctor` prints
  enabled: true
  counts_per_rev: 1320      # 4 edges x 11 pulses x 30
  left:
    a: 17
    b: 27
  right:
    a: 22
    b: 23

battery:
  volts: 11.55              # three lithium cells (3S)
  chemistry: lithium
  monitor: ina219           # write `none` if you have not fitted one

# ---- From `robotd tune` --------------------------------------------------------------------

balance:
  kp: 0.0513
  ki: 0.261
  kd: 0.00207

speed:
  kp: 9.56
  ki: 8.47
  learn_s: 3.5

heading:
  kp: 0.011
  kd: 0.000455
