import pytest

from robotd.settings import edges
from robotd.settings.keys import from_dict


@pytest.mark.parametrize(
    ("driver", "counts", "words"),
    [("tb6612", 1920, ""), ("tb6612", 61_000, "660,000 edges a second"), ("balboa", 61_000, "")],
)
def test_more_edges_than_the_kernel_can_count_are_warned_of(driver, counts, words):
    encoders = {"enabled": True, "counts_per_rev": counts}
    settings = from_dict({"motors": {"driver": driver}, "encoders": encoders})
    found = [message for _, message in edges.warnings(settings)]
    assert len(found) == bool(words) and all(words in message for message in found)
