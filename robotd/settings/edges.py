"""Whether the kernel can count the encoders: each edge wakes a thread that outranks the loop."""

from collections.abc import Iterator

from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings

# Not measured on a Pi. At 20 µs for each interrupt and its thread, this many would fill a core.
MOST_EDGES_HZ = 50_000


def warnings(settings: Settings) -> Iterator[tuple[tuple[str, ...], str]]:
    motors, encoders = settings.motors, settings.encoders
    drive = drive_of(motors)
    volts = (settings.battery.volts - drive.drop_volts) * settings.balance.max_duty
    edges_hz = 2 * encoders.counts_per_rev * motors.free_speed_rpm / 60 * volts / motors.rated_volts
    if encoders.enabled and not drive.encoders and edges_hz > MOST_EDGES_HZ:
        yield (
            ("encoders.counts_per_rev", "encoders.enabled"),
            f"at full speed the two encoders give {round(edges_hz, -3):,.0f} edges a second. Above "
            f"about {MOST_EDGES_HZ:,}, a Pi may lose counts and delay the balancing. Check the "
            "figure, use coarser encoders, or set encoders.enabled to false.",
        )
