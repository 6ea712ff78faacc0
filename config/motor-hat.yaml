# An Adafruit Motor HAT, two 12 V micro metal gearmotors (75:1) and an MPU-6050.
#
# Copy this file, or pick it in `robotd setup`. Your robot will differ, so weigh and measure it,
# let setup find the directions, and run `robotd tune --write`. `robotd wiring` draws the wires.
# The gains were tuned for these figures in the simulator. Keys left out keep their defaults.

version: 1

robot:                      # in metres and kilograms; typical, not measured
  mass_kg: 0.45             # everything, with the battery and the wheels
  com_height_m: 0.06        # axle to centre of mass
  height_m: 0.14            # axle to the top of the body
  wheel_radius_m: 0.04
  track_m: 0.13             # between the middles of the tyres
  imu_height_m: 0.04

motors:
  driver: adafruit_motor_hat  # or waveshare_motor_hat
  left:
    channel: 1              # the terminals marked M1
    deadband: 0.06
  right:
    channel: 2              # and M2
    deadband: 0.06
  rated_volts: 12.0         # Pololu's figures for its HPCB 75:1
  free_speed_rpm: 450
  stall_torque_nm: 0.098

battery:
  volts: 11.25              # nine NiMH cells; the HAT is meant for 12 V at most
  chemistry: nimh

# ---- From `robotd tune` --------------------------------------------------------------------

balance:
  kp: 0.118
  ki: 0.628
  kd: 0.00395

speed:
  kp: 12.1
  ki: 5.51
  learn_s: 3.5

heading:
  kp: 0.0123
  kd: 0.00132
