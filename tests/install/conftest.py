import pytest

from robotd import paths
from robotd.install.host import Host
from tests.hardware.rigs import fake_pi


class PretendHost(Host):
    """Its files are real, in a folder. Its commands are only noted, and all succeed silently."""

    def __init__(self, root, dry_run=False):
        super().__init__(dry_run=dry_run, root=fake_pi(root))
        self.commands = []

    def ask(self, *command):
        return None

    def run(self, *command, remedy=""):
        self.commands.append(" ".join(map(str, command)))


@pytest.fixture
def host(tmp_path, monkeypatch):
    monkeypatch.setattr(
        paths, "SYSTEM_CONFIG", paths.SYSTEM_UNITS.parents[1] / "robotd/robotd.yaml"
    )
    monkeypatch.delenv("SUDO_USER", raising=False)
    return PretendHost(tmp_path)
