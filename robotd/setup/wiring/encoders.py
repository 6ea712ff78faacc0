"""Whether there are encoders, and on which pins."""

from robotd.errors import HardwareError
from robotd.hardware.pi.kernel_counter import overlay_line
from robotd.settings.drivers import drive_of
from robotd.setup import pins
from robotd.setup.bench import Bench
from robotd.setup.wiring.pin_list import ask_pins


def ask_whether(bench: Bench) -> None:
    terminal, notes = bench.terminal, bench.notes
    bench.reminders.pop("encoders", None)
    if drive_of(bench.settings.motors).encoders:
        notes.encoders = True
        return
    terminal.say()
    bench.scene.look("encoders")
    hint = "A motor with an encoder has six wires, not two, and a small board on its back."
    question = "Wheel encoders are optional. Are any wired to the Pi?"
    notes.encoders = terminal.confirm(question, bool(notes.encoders), hint=hint, unknown=False)
    bench.draft.update({"encoders.enabled": False})


def ask_where(bench: Bench) -> None:
    if drive_of(bench.settings.motors).encoders:
        bench.draft.update({"encoders.enabled": True})
        return
    ask_pins(bench, {"encoders.enabled": True}, pins.encoder_labels)
    both = (bench.settings.encoders.left, bench.settings.encoders.right)
    try:
        for encoder in both:
            bench.board.counter(encoder.a).close()
    except HardwareError as error:
        bench.terminal.say(
            f"Carrying on without them for now: {error}. The end of setup says how to add them."
        )
        bench.draft.update({"encoders.enabled": False})
        lines = "".join(f"\n  {overlay_line(encoder.a, encoder.b)}" for encoder in both)
        bench.reminders["encoders"] = (
            "To use the encoders, add these lines under [all] in /boot/firmware/config.txt, "
            f"reboot, and run `robotd setup` again:{lines}"
        )
