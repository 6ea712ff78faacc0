"""The import paths of robotd 0.1.0. Loaded only when a program asks for one that has moved."""

import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType

# Each old module, and the modules that now hold its names, all below `robotd`.
HOMES = {
    "analysis.explain": "analysis.explain.diagnosis",
    "analysis.explain_dynamics": "analysis.explain.dynamics",
    "analysis.explain_episode": "analysis.explain.episode",
    "analysis.explain_faults": "analysis.explain.faults",
    "analysis.explain_motion": "analysis.explain.motion",
    "analysis.explain_oscillation": "analysis.explain.oscillation",
    "analysis.explain_result": "analysis.explain.result",
    "analysis.noise": "analysis.noise.allan",
    "analysis.noise_live": "analysis.noise.live",
    "analysis.noise_plot": "analysis.noise.plot",
    "analysis.noise_samples": "analysis.noise.samples",
    "analysis.recording": "recording.opened sim.recorded",
    "analysis.recording_reader": "recording.reader",
    "analysis.recording_sim": "sim.recorded",
    "analysis.reenact": "recording.reenact",
    "analysis.replay": "analysis.replay.run",
    "analysis.replay_plot": "analysis.replay.plot",
    "control.angle_loop": "control.law.angle_loop",
    "control.battery": "control.guards.battery",
    "control.cascade": "control.law.cascade",
    "control.encoder_check": "control.law.encoder_check",
    "control.heading": "control.law.heading",
    "control.landing": "control.guards.landing",
    "control.odometry": "control.law.odometry",
    "control.point_finder": "control.law.point_finder",
    "control.runaway": "control.guards.runaway",
    "control.shaping": "control.law.shaping",
    "control.speed_loop": "control.law.speed_loop",
    "control.supervisor": "control.guards.supervisor",
    "daemon.hold": "daemon.state.hold",
    "daemon.live_settings": "daemon.state.live_settings",
    "daemon.lock": "daemon.state.lock",
    "daemon.memory": "daemon.state.memory",
    "daemon.protocol": "daemon.api.protocol",
    "daemon.record_child": "recording.child",
    "daemon.record_folder": "recording.folder",
    "daemon.record_format": "recording.format",
    "daemon.record_handover": "recording.handover",
    "daemon.record_saver": "daemon.saver",
    "daemon.record_writer": "recording.writer",
    "daemon.recorder": "recording.ring",
    "daemon.requests": "daemon.api.requests",
    "daemon.rig": "cli.rig",
    "daemon.server": "daemon.api.server",
    "daemon.service": "cli.rig",
    "daemon.simulation": "sim.simulation",
    "daemon.store": "daemon.state.store",
    "doctor.boot_config": "hardware.pi.boot_config",
    "hardware.bridges": "hardware.drives.bridges",
    "hardware.claim": "hardware.drives.claim",
    "hardware.imu_reader": "hardware.imu.reader",
    "hardware.kernel_counter": "hardware.pi.kernel_counter",
    "hardware.kernel_pwm": "hardware.pi.kernel_pwm",
    "hardware.motors": "hardware.drives.motors",
    "hardware.mounting": "hardware.imu.mounting",
    "hardware.mpu6050": "hardware.imu.mpu6050",
    "hardware.outputs": "hardware.pi.outputs",
    "hardware.pi": "hardware.pi.board",
    "hardware.pwm_plan": "hardware.pi.pwm_plan",
    "settings.estimator": "settings.sections.estimator",
    "settings.scalars": "settings.text.scalars",
    "settings.source": "settings.text.source",
    "settings.splice": "settings.text.splice",
    "settings.tree": "settings.text.tree",
    "setup.by_eye": "setup.motors.by_eye",
    "setup.by_gyro": "setup.motors.by_gyro",
    "setup.channels": "setup.motors.channels",
    "setup.interruption": "setup.talk.interruption",
    "setup.measurements": "setup.figures.measurements setup.figures.form",
    "setup.motor_test": "setup.motors.motor_test",
    "setup.presets": "setup.figures.presets",
    "setup.pulses": "setup.motors.pulses",
    "setup.quantities": "setup.talk.quantities",
    "setup.terminal": "setup.talk.terminal",
    "sim.bridge": "sim.drives.bridge sim.drives.gpio",
    "sim.motor": "sim.motors.gearmotor",
    "sim.mpu6050": "sim.imu.mpu6050 sim.imu.sensor",
}


def _homes(old: str) -> list[str]:
    return [f"robotd.{home}" for home in HOMES.get(old.removeprefix("robotd."), "").split()]


def load_homes(old: str) -> list[ModuleType]:
    return [importlib.import_module(home) for home in _homes(old)]


def find_spec(old: str) -> ModuleSpec | None:
    return ModuleSpec(old, _Loader()) if _homes(old) else None  # type: ignore[arg-type]


class _Loader:
    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        homes = load_homes(module.__name__)
        if len(homes) == 1:
            # The very same module, so that a program which patches it still has an effect.
            sys.modules[module.__name__] = homes[0]
        for home in reversed(homes):
            vars(module).update({k: v for k, v in vars(home).items() if not k.startswith("__")})

    def get_code(self, old: str) -> CodeType | None:
        """For `python -m`, which a daemon that is still running after an upgrade uses."""
        spec = importlib.util.find_spec(home := _homes(old)[0])
        code: CodeType | None = spec.loader.get_code(home)  # type: ignore[union-attr]
        return code
