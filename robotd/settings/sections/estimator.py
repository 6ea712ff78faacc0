"""The `estimator` section of the settings."""

from typing import Annotated, Literal

from robotd.settings.fields import Section, about


class EstimatorSettings(Section, frozen=True):
    """The filter that turns gyro and accelerometer into pitch."""

    type: Annotated[Literal["kalman", "classic", "complementary"], about("Which filter")] = "kalman"
    gyro_noise_dps: Annotated[float, about("`kalman`: gyro noise density, °/s/√Hz", 1e-5, 10)] = (
        0.01
    )
    accel_noise: Annotated[
        float, about("`kalman`: accelerometer noise density, m/s²/√Hz", 1e-5, 10)
    ] = 0.004
    bias_walk_dps: Annotated[
        float, about("`kalman`: random walk of the gyro bias, °/s/√s", 1e-6, 1)
    ] = 0.002
    model_speed_noise: Annotated[
        float, about("`kalman`: error of the motor model's speed, m/s/√Hz", 1e-3, 10)
    ] = 0.1
    encoder_speed_noise: Annotated[
        float, about("`kalman`: error of the encoders' speed, m/s/√Hz", 1e-4, 10)
    ] = 0.005
    q_angle: Annotated[float, about("`classic`: angle process noise, °²/s", 0, 100)] = 0.001
    q_bias: Annotated[float, about("`classic`: bias process noise, (°/s)²/s", 0, 100)] = 0.003
    r_measure: Annotated[float, about("`classic`: measurement noise, °²", 1e-9, 1e9)] = 0.03
    time_constant_s: Annotated[
        float, about("`complementary`: how long the gyro is trusted, s", 0.01, 100)
    ] = 0.5
