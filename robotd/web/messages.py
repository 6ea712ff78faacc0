"""What a browser may send over its WebSocket: one JSON object a message."""

from typing import Annotated

import msgspec

from robotd.errors import UsageError

MAX_BYTES = 1024
Share = Annotated[float, msgspec.Meta(ge=-1, le=1)]
Text = Annotated[str, msgspec.Meta(max_length=100)]


class Message(msgspec.Struct, tag_field="cmd", tag=str.lower, kw_only=True):
    id: Annotated[int, msgspec.Meta(ge=0, le=2**53)] | None = None  # echoed in the reply


class Stop(Message):
    pass


class Arm(Message):
    pass


class GetUp(Message, tag="get_up"):
    pass


class Sit(Message):
    pass


class Drive(Message):
    forward: Share
    left: Share
    seen: float  # `at` of the latest samples that the page has


class Release(Message):
    pass


class Push(Message):
    impulse: float


class Set(Message):
    key: Text
    value: Text | float | None


class Save(Message):
    pass


class Revert(Message):
    pass


_DECODER = msgspec.json.Decoder(
    Stop | Arm | GetUp | Sit | Drive | Release | Push | Set | Save | Revert
)


def decode(data: str | bytes) -> Message:
    try:
        message: Message = _DECODER.decode(data)
    except (msgspec.DecodeError, ValueError, RecursionError) as error:
        raise UsageError(f"the dashboard cannot use that message: {error}.") from None
    return message
