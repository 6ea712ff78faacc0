"""IMUs: one file for each family of chips, and what they share to be found, started and read."""

# `imu.chip: auto` tries them in this order.
BUILT_IN = {
    "mpu6050": "robotd.hardware.imu.mpu6050:MPU6050",
}
