"""The short-lived process that saves one fall, so that the daemon never loads mcap.

Standard input is an `Order` as one line of JSON, then the packed rows. It prints the new file's
name, or what went wrong.
"""

import io
import sys
from pathlib import Path
from typing import IO

import msgspec

from robotd.errors import RobotdError
from robotd.files import write_atomically
from robotd.recording import folder as record_folder
from robotd.recording.format import Order
from robotd.recording.ring import ROW
from robotd.recording.writer import RecordingWriter


def save(source: IO[bytes], folder: Path) -> Path:
    order = msgspec.json.decode(source.readline(), type=Order)
    data = io.BytesIO()
    writer = RecordingWriter(data, order.opening)
    writer.add((), order.events)
    while block := source.read(1000 * ROW.size):
        writer.add(ROW.iter_unpack(block), ())
    writer.finish()
    room = order.max_mb * 1e6 - data.tell()
    if room < 0:
        raise RobotdError(
            f"it is larger than recorder.max_mb. Raise that above {data.tell() / 1e6:.1f}"
        )
    path = record_folder.new_path(folder, order.kind)
    record_folder.prune(folder, room)
    write_atomically(path, data.getvalue())
    return path


def main() -> int:
    try:
        print(save(sys.stdin.buffer, Path(sys.argv[1])).name)
    except OSError as error:
        print(f"{error.strerror}. Check the folder's owner and the disk's free space")
    except RobotdError as error:
        print(error)
    else:
        return 0
    return 1


if __name__ == "__main__":
    sys.exit(main())
