"""robotd's lines in config.txt: one marked block at the end, so that it can be taken out again."""

import itertools
import re
from pathlib import Path

from robotd import paths
from robotd.errors import ConfigError, RobotdError
from robotd.hardware.pi import kernel_counter, kernel_pwm
from robotd.hardware.pi.boot_config import BootConfig
from robotd.install.host import Host

_MAX_BYTES = 256 * 1024
_BEGIN = "# robotd begin: `sudo robotd install --undo-boot-config` takes these lines out"
_END = "# robotd end"
_BLOCK = re.compile(rf"(?ms)^# robotd begin[^\n]*\n(.*?)^{_END}[^\n]*\n?")
_OURS = re.compile(
    r"dtoverlay=((pwm-2chan|rotary-encoder),.*)?"
    r"|dtparam=(i2c_arm=on|i2c_arm_baudrate=400000|strict_gpiod|audio=off)"
)
_USUAL_PWM_PINS = [12, 13]


def offer(host: Host, model: str, answer: bool | None) -> str:
    """Show the change, and make it on a yes. Returns what is left for the user to do."""
    boot = BootConfig(host.root, model)
    if not boot.path.is_file():
        return f"There is no {boot.name}. Without a Pi, try: robotd run --sim"
    text = _read(boot)
    inside = [line.strip() for block in _BLOCK.findall(text) for line in block.splitlines()]
    own = list(filter(_OURS.fullmatch, inside))
    lines, wanting = _lines(boot, own, *_wiring(host))
    if lines == own and not wanting:
        return ""
    print(f"\nrobotd's lines at the end of {boot.name} should be:\n")
    print(*(f"    {line}" for line in ["[all]", *lines]), "", sep="\n")
    if dropped := [line for line in own if line not in lines]:
        print(f"It no longer needs: {' '.join(dropped)}")
    if not host.consents("Make that change, and keep a backup?", answer):
        return f"Add the lines above to the end of {boot.name}, and reboot."
    _write(host, boot, text, with_block(text, lines))
    return f"Reboot, so that the change to {boot.name} takes effect: sudo reboot"


def undo(host: Host, answer: bool | None) -> bool:
    """Take the block out, and keep whatever else has changed since. Whether that was done."""
    boot = BootConfig(host.root, "")
    text = _read(boot) if boot.path.is_file() else ""
    question = f"Take robotd's lines, which also turn I2C on, out of {boot.name}?"
    if not _BLOCK.search(text) or not host.consents(question, answer):
        return False
    _write(host, boot, text, with_block(text, []))
    return True


def with_block(text: str, lines: list[str]) -> str:
    newline = "\r\n" if "\r\n" in text else "\n"

    def remains(block: re.Match[str]) -> str:
        """What the user wrote in or below the block stays, with the [all] that it relies on."""
        inside = block[1].splitlines(keepends=True)
        theirs = "".join(line for line in inside if not _OURS.fullmatch(line.strip()))
        needed = theirs.strip() != "[all]" or text[block.end() :].strip()
        return theirs if needed else ""

    text = _BLOCK.sub(remains, text)
    if not lines:
        return text
    if text and not text.endswith("\n"):
        text += newline
    return text + newline.join([_BEGIN, "[all]", *lines, _END, ""])


def _lines(
    boot: BootConfig, own: list[str], pwm: str | None, encoders: list[str]
) -> tuple[list[str], bool]:
    """What the block should hold, and whether any of it is not in force now."""
    others = [name for name in boot.overlays if f"dtoverlay={name}" not in own]
    in_force = {
        "dtparam=i2c_arm=on": boot.is_on("i2c_arm"),
        "dtparam=i2c_arm_baudrate=400000": boot.value("i2c_arm_baudrate") == "400000",
        "dtparam=strict_gpiod": boot.is_on("strict_gpiod"),
    }
    if pwm and "pi5" not in boot.filters:  # the headphone jack uses the same two channels
        in_force["dtparam=audio=off"] = not boot.is_on("audio")
    # An overlay of the user's own stays in charge. `robotd doctor` says if it is the wrong one.
    if pwm and not any(re.match(r"pwm(-2chan)?(,|$)", name) for name in others):
        in_force[pwm] = pwm in own
    for line in encoders:
        in_force[line] = any(f"dtoverlay={name},".startswith(_head(line)) for name in boot.overlays)
    lines = [line for line, holds in in_force.items() if line in own or not holds]
    if "dtparam=audio=off" in lines and others:
        # Ends the last overlay's section: the video overlay has an `audio` of its own.
        lines.insert(0, "dtoverlay=")
    return lines, not all(in_force.values())


def _head(encoder_line: str) -> str:
    """The overlay's name and its first pin."""
    return ",".join(encoder_line.split(",")[:2]) + ","


def _wiring(host: Host) -> tuple[str | None, list[str]]:
    """The overlays that the settings call for: the PWM's, and the encoders'."""
    try:
        from robotd.settings.drivers import drive_of, pulsed_pins
        from robotd.settings.reader import load

        settings = load(host.at(paths.SYSTEM_CONFIG))
    except (ImportError, ConfigError):  # a dry run before the first install, or a broken file
        return kernel_pwm.overlay_line(_USUAL_PWM_PINS), []
    motors, encoders = settings.motors, settings.encoders
    pins = [] if motors.pwm == "software" else pulsed_pins(motors)
    on_pins = encoders.enabled and not drive_of(motors).encoders
    wheels = (encoders.left, encoders.right) if on_pins else ()
    return kernel_pwm.overlay_line(pins), [kernel_counter.overlay_line(w.a, w.b) for w in wheels]


def _read(boot: BootConfig) -> str:
    """Every byte survives being written back, whatever the encoding."""
    with open(boot.path, "rb") as file:
        data = file.read(_MAX_BYTES + 1)
    if len(data) > _MAX_BYTES or b"\0" in data:
        raise RobotdError(
            f"{boot.name} is larger than 256 kB or is not plain text, so it is left alone. Save it "
            "as UTF-8, and try again."
        )
    return data.decode("utf-8", "surrogateescape")


def _write(host: Host, boot: BootConfig, old: str, new: str) -> None:
    names = (Path(f"{boot.name}.robotd-backup-{n}") for n in itertools.count(1))
    backup = next(name for name in names if not host.has(name))
    for path, text in (backup, old), (Path(boot.name), new):
        host.write(path, text.encode("utf-8", "surrogateescape"))
