# Settings for robotd. The defaults describe the reference robot: 1 kg, two 12 V gearmotors, a
# TB6612 motor driver and an MPU-6050.
#
# For your own robot:
#   `robotd setup` finds the wiring, asks for your measurements and works out the gains.
#   After you change a measurement, `robotd tune --write` works them out again.
#
# A line that you delete goes back to its default. Indent with spaces.
# After an edit, `robotd check` finds mistakes and `robotd reload` applies new gains.
# docs/settings.md gives each key's range, and says which need a restart.

version: 1

# ---- Your robot ----------------------------------------------------------------------------

robot:                      # in metres and kilograms
  mass_kg: 1.0              # everything, with the battery and the wheels
  com_height_m: 0.07        # axle to centre of mass: where the body balances across a finger
  height_m: 0.16            # axle to the top of the body
  wheel_radius_m: 0.034     # half the wheel's diameter
  track_m: 0.18             # between the middles of the tyres
  imu_height_m: 0.05        # axle to the IMU

imu:
  chip: auto                # or mpu6050, lsm6, lsm9ds1, icm20948, icm42688, bmi160 or bno055
  bus: 1                    # /dev/i2c-1, on GPIO 2 and 3
  address: 0x68             # `robotd setup` finds it; an MPU-6050 with AD0 high is at 0x69
  forward: +x               # the chip's axis that points forward: +x -x +y -y +z or -z
  up: +z                    # the one that points up when the robot stands
  gyro_range_dps: 1000      # full scale, in degrees per second
  accel_range_g: 8          # full scale
  lowpass_hz: 98            # the chip's own filter: lower is smoother, but later

motors:                     # pins are BCM (GPIO) numbers, not places on the header
  driver: tb6612            # or l298n, cytron, adafruit_motor_hat and others: see docs/parts.md
  pwm: auto                 # or hardware, software
  pwm_hz: null              # null picks a frequency that suits the motor driver
  left:
    pwm: 12                 # null if a jumper ties it high, as on an L298N with four wires
    in1: 5
    in2: 6
    invert: false           # true if this wheel turns the wrong way
    deadband: 0.04          # the duty, out of 1, at which it starts to turn
    channel: 1              # only on a motor HAT: 1 is M1
    step: 12                # these two only for steppers
    dir: 5
  right:
    pwm: 13
    in1: 20
    in2: 21
    invert: false
    deadband: 0.04
    channel: 2
    step: 13
    dir: 20
  standby: 16               # the driver's STBY or enable pin; a list for several, null for none
  address: null             # only for a board on I2C; null is its usual one
  options: null             # only for a plug-in driver that has settings of its own
  rated_volts: 12.0         # these three are on the motor's datasheet or shop page
  free_speed_rpm: 330       # with no load, at the wheel
  stall_torque_nm: 0.44     # one motor, at the wheel; 1 kg-cm is 0.098
  rotor_time_s: 0.025       # how fast the bare gearmotor spins up; leave it if unsure
  backlash_deg: 1.0         # how far the wheel turns while the motor stays still
  stepper:                  # only for `driver: stepper`; start from config/steppers.yaml for that
    enabled_when: low       # the level of EN, which is on the `standby` pin, that powers the coils
    steps_per_rev: 200
    microsteps: 16          # as the motor drivers are set
    holding_torque_nm: 0.4  # these three are on the motor's datasheet or shop page
    rated_amps: 1.7
    inductance_mh: 2.8
    driver_amps: 1.2        # the current limit that you set on the motor drivers
    max_rpm: 600

battery:
  volts: 11.8               # what it usually reads; the gains are stated at this voltage
  chemistry: auto           # or lithium, lifepo4, nimh, alkaline, lead, other
  monitor: none             # or ina219, ina226. Without one, nothing stops a flat battery
  address: 0x40             # the monitor's
  warn_volts: null          # null suits the chemistry: 3.4 V for each lithium cell
  cutoff_volts: null        # null suits the chemistry: 3.2 V for each lithium cell

encoders:                   # optional: the robot stands without them
  enabled: false
  counts_per_rev: 1320      # edges of both channels in one turn of the wheel
  left:
    a: 17
    b: 27
    invert: false           # true if it counts down when rolling forward
  right:
    a: 22
    b: 23
    invert: false

# ---- How it balances -----------------------------------------------------------------------
# Angles are in degrees, positive leaning forward. Duty runs from -1 to 1.

balance:                    # the angle PID
  target_angle: 0.0         # the pitch at which it balances
  kp: 0.12                  # duty per degree: too low and it sags, too high and it shakes
  ki: 0.6                   # duty per degree-second
  kd: 0.004                 # duty per degree/s: damps rocking; too high and it buzzes
  max_duty: 1.0             # lower it if the battery is too strong for the motors
  arm_angle: 5.0            # it starts when held this near the target...
  arm_hold_s: 0.3           # ...for this long
  fall_angle: 45.0          # the motors are cut past this
  saturation_s: 1.5         # and after this long at full duty
  auto_arm: true            # false waits for `robotd arm`
  law: cascade              # the control law; a plug-in can add another
  law_options: null         # another law's own settings, such as "gain=2 lag_s=0.1"
  auto_get_up: false        # true gets up from a prop by itself

speed:                      # leans the robot to hold its place; both gains 0 turn this off
  kp: 17.0                  # degrees of lean per m/s
  ki: 16.0                  # degrees of lean per metre
  max_lean: 25.0            # the most it asks for
  learn_s: 5.0              # time to learn the true balance point; 0 for never

heading:                    # keeps it facing one way; both gains 0 turn this off
  kp: 0.01                  # duty difference per degree
  kd: 0.0005                # duty difference per degree/s

drive:                      # limits for `robotd drive`, the gamepad and the dashboard
  max_speed: 0.5            # m/s
  max_accel: 0.6            # m/s per second
  max_turn_dps: 120.0       # degrees per second

# ---- Seldom changed ------------------------------------------------------------------------

estimator:                  # turns gyro and accelerometer into pitch
  type: kalman              # or classic, complementary
  gyro_noise_dps: 0.01      # these five belong to `kalman`; see `robotd noise`
  accel_noise: 0.004
  bias_walk_dps: 0.002
  model_speed_noise: 0.1
  encoder_speed_noise: 0.005
  q_angle: 0.001            # these three belong to `classic`
  q_bias: 0.003
  r_measure: 0.03
  time_constant_s: 0.5      # and this one to `complementary`

loop:
  rate_hz: 200              # ticks per second
  priority: 49              # real-time priority; 0 for none

recorder:                   # saves the moments before each fall, for `robotd explain`
  seconds: 20
  max_mb: 50                # the oldest recordings go first; 0 saves none

panel:                      # optional, for a robot with no screen; see docs/safety.md
  led: null                 # pin of an LED that shows the state
  button: null              # pin of a button to ground, which disarms or arms
