# Two yellow TT gearmotors, an L298N on four wires, an MPU-6050 and two 18650 cells.
#
# Copy this file, or pick it in `robotd setup`. Your robot will differ, so weigh and measure it,
# let setup find the directions, and run `robotd tune --write`. `robotd wiring` draws the wires.
# The gains were tuned for these figures in the simulator. Keys left out keep their defaults.

version: 1

robot:                      # in metres and kilograms; typical, not measured
  mass_kg: 0.55             # everything, with the battery and the wheels
  com_height_m: 0.06        # axle to centre of mass
  height_m: 0.15            # axle to the top of the body
  wheel_radius_m: 0.033
  track_m: 0.15             # between the middles of the tyres
  imu_height_m: 0.04

motors:                     # pins are BCM (GPIO) numbers, not places on the header
  driver: l298n
  left:
    pwm: null               # the jumper stays on ENA, and the inputs are pulsed
    in1: 19
    in2: 26
    deadband: 0.15          # these motors need much duty before they turn
  right:
    pwm: null               # and the same for ENB
    in1: 20
    in2: 21
    deadband: 0.15
  rated_volts: 6.0          # Adafruit's figures for its 1:48 TT motor
  free_speed_rpm: 250
  stall_torque_nm: 0.078
  backlash_deg: 2.0

battery:
  volts: 7.7                # the L298N loses 2 V of this
  chemistry: lithium

# ---- From `robotd tune` --------------------------------------------------------------------

balance:
  kp: 0.1
  ki: 0.452
  kd: 0.00462

speed:
  kp: 9.02
  ki: 8.05
  learn_s: 3.5

heading:
  kp: 0.0171
  kd: 0.00115
