"""The 40 pins of the Pi's header. Pin 1 is at the SD card's end, on the inner row."""

# The place on the header, by GPIO number.
PLACES = (
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18,
    22, 37, 13,
)  # fmt: skip
POWER = {"3.3 V": (1, 17), "5 V": (2, 4), "ground": (6, 9, 14, 20, 25, 30, 34, 39)}
NAMES = {place: f"GPIO {gpio}" for gpio, place in enumerate(PLACES)} | {
    place: name for name, places in POWER.items() for place in places
}
