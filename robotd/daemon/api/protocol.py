"""The control socket's messages: one JSON object a line. docs/api.md describes them."""

from typing import Annotated

import msgspec

from robotd import PROTOCOL_VERSION
from robotd.daemon.api.server import MAX_LINE_BYTES
from robotd.errors import ConfigError, RobotdError, UsageError

MAX_SAMPLES = 50
Value = float | int | bool | str | None


class Request(
    msgspec.Struct, tag_field="cmd", tag=str.lower, kw_only=True, forbid_unknown_fields=True
):
    v: int = PROTOCOL_VERSION


class Status(Request):
    pass


class Motion(Request):
    pass


class Arm(Request):
    pass


class Disarm(Request):
    pass


class GetUp(Request, tag="get_up"):
    pass


class Sit(Request):
    pass


class Set(Request):
    key: str
    value: Value


class Save(Request):
    pass


class Reload(Request):
    pass


class Drive(Request):
    speed: Annotated[float, msgspec.Meta(ge=-100, le=100)] = 0.0
    turn: Annotated[float, msgspec.Meta(ge=-10_000, le=10_000)] = 0.0


class Excite(Request):
    amplitude: Annotated[float, msgspec.Meta(ge=0, le=0.3)]


class Samples(Request):
    start: Annotated[int, msgspec.Meta(ge=0, le=2**53)] | None = None
    every: Annotated[int, msgspec.Meta(ge=1, le=1000)] = 1
    events: bool = False


class Opening(Request):
    """What a recording begins with. `samples` then gives its ticks, from `opening.tick`."""

    past: bool = False  # begin at the oldest tick kept, rather than at the next one


class Push(Request):
    impulse: Annotated[float, msgspec.Meta(ge=-100, le=100)]


AnyRequest = (
    Status | Motion | Arm | Disarm | GetUp | Sit | Set | Save | Reload | Drive | Excite | Samples
    | Opening | Push
)  # fmt: skip
_DECODER = msgspec.json.Decoder(AnyRequest)


def decode(line: bytes) -> Request:
    if len(line) > MAX_LINE_BYTES:
        raise UsageError(f"a request is at most {MAX_LINE_BYTES} bytes long")
    try:
        request: Request = _DECODER.decode(line)
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise UsageError(
            f'{error}. Send one JSON object a line, such as {{"v": 1, "cmd": "status"}}.'
        ) from None
    if request.v != PROTOCOL_VERSION:
        raise UsageError(f"this robotd speaks version {PROTOCOL_VERSION}, not {request.v}")
    return request


def success(result: object) -> bytes:
    return msgspec.json.encode({"v": PROTOCOL_VERSION, "ok": True, "result": result}) + b"\n"


def refusal(error: RobotdError) -> bytes:
    code = {ConfigError: "bad_settings", UsageError: "bad_request"}
    reply = {
        "v": PROTOCOL_VERSION,
        "ok": False,
        "code": next((name for kind, name in code.items() if isinstance(error, kind)), "refused"),
        "error": str(error).encode(errors="replace").decode(),
    }
    return msgspec.json.encode(reply) + b"\n"
