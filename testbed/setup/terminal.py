"""The real command, through a pseudo-terminal."""

import json
import sys

import pexpect

from robotd.settings import keys

PROMPT = r" > $"


def write_robot(path, settings):
    path.write_text(json.dumps(keys.as_dict(settings)))  # JSON is YAML too
    return path


def spawn(*arguments, module="robotd"):
    child = pexpect.spawn(
        sys.executable, ["-m", module, *map(str, arguments)], encoding="utf-8", timeout=300
    )
    child.delaybeforesend = None
    return child


def converse(child, person, until=None):
    """Answer up to the question that holds `until`, or else to the exit. Returns the exit code."""
    while child.expect([PROMPT, pexpect.EOF]) == 0:
        answer = person.answer((child.before + child.after).replace("\r\n", "\n"))
        if until and until in person.questions[-1]:
            return None
        child.sendline(answer)
    person.transcript += child.before.replace("\r\n", "\n")
    child.close()
    return child.exitstatus
