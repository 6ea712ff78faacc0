"""IMUs: one file for each family of chips, and what they share to be found, started and read."""

# `imu.chip: auto` tries them in this order.
BUILT_IN = {
    "mpu6050": "robotd.hardware.imu.mpu6050:MPU6050",
    "lsm6": "robotd.hardware.imu.lsm6:LSM6",
    "lsm9ds1": "robotd.hardware.imu.lsm9ds1:LSM9DS1",
    "icm20948": "robotd.hardware.imu.icm20948:ICM20948",
    "icm42688": "robotd.hardware.imu.icm42688:ICM42688",
    "bmi160": "robotd.hardware.imu.bmi160:BMI160",
    "bno055": "robotd.hardware.imu.bno055:BNO055",
}
