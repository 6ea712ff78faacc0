# A Pololu Balboa with 80 mm wheels, six AA cells and a Pi on top.
#
# Copy this file, or pick it in `robotd setup`. Your robot will differ, so weigh and measure it,
# let setup find the directions, and run `robotd tune --write`. `robotd wiring` draws the wires.
# The gains were tuned for these figures in the simulator. Keys left out keep their defaults.

version: 1

robot:                      # in metres and kilograms; from a model of it, plus the Pi
  mass_kg: 0.4              # everything, with the battery and the wheels
  com_height_m: 0.026       # axle to centre of mass
  height_m: 0.1             # axle to the top of the body
  wheel_radius_m: 0.04
  track_m: 0.105            # between the middles of the tyres
  imu_height_m: 0.03

imu:                        # the LSM6DS33 on the Balboa's own board
  chip: lsm6
  address: 0x6b
  forward: -z
  up: +x

motors:
  driver: balboa            # it needs a sketch: see docs/wiring-reference.md
  rated_volts: 6.0          # 50:1 motors and the 45:21 gears; change these for other gears
  free_speed_rpm: 304
  stall_torque_nm: 0.156

encoders:                   # counted by the Balboa
  enabled: true
  counts_per_rev: 1323

battery:
  volts: 7.5
  chemistry: nimh           # or alkaline, with volts 8.4
  monitor: driver           # measured by the Balboa

# ---- From `robotd tune` --------------------------------------------------------------------

balance:
  kp: 0.0373
  ki: 0.172
  kd: 0.00142

speed:
  kp: 10.3
  ki: 9.21
  learn_s: 3.5

heading:
  kp: 0.00744
  kd: 0.000419
