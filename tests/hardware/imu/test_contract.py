"""Every built-in family passes the suite that a plug-in can run."""

from robotd.contracts.imu import ImuContract
from robotd.parts.imu import IMUS

globals().update(
    {f"Test_{name}": type(name, (ImuContract,), {"chip": name}) for name in IMUS.built_in}
)
