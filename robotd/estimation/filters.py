"""Chooses the pitch filter that the settings name."""

from robotd.estimation.base import Estimator
from robotd.estimation.kalman import KalmanFilter
from robotd.estimation.planar import ClassicFilter, ComplementaryFilter
from robotd.settings.sections.estimator import EstimatorSettings


def make_estimator(settings: EstimatorSettings, imu_height_m: float = 0.0) -> Estimator:
    """The filter of `settings.type`, for an IMU that far above the axle. Call `start` on it."""
    if settings.type == "classic":
        return ClassicFilter(settings)
    if settings.type == "complementary":
        return ComplementaryFilter(settings)
    return KalmanFilter(settings, imu_height_m)
