"""How the chip's axes lie in the robot."""

from robotd.errors import ConfigError

# For the robot's forward, left and up: which of the chip's axes, and with which sign.
Mounting = tuple[tuple[int, int], tuple[int, int], tuple[int, int]]


def mounting(forward: str, up: str) -> Mounting:
    """From two of the chip's axes, such as "+x" and "-z"."""
    ahead, above = "xyz".index(forward[1]), "xyz".index(up[1])
    if ahead == above:
        raise ConfigError(f"imu.forward ({forward}) and imu.up ({up}) must be different axes.")
    ahead_sign, above_sign = int(f"{forward[0]}1"), int(f"{up[0]}1")
    handedness = 1 if (above + 1) % 3 == ahead else -1  # left is up × forward
    left = (3 - ahead - above, handedness * ahead_sign * above_sign)
    return (ahead, ahead_sign), left, (above, above_sign)
