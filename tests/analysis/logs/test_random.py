from hypothesis import example, given, settings
from hypothesis import strategies as st

from testbed.random_logs import draw_case, outcome


@settings(max_examples=25, derandomize=True, deadline=None)
@example(seed=10982)  # still, in ms at 1 kHz, with no header
@given(seed=st.integers(0, 999))
def test_a_known_motion_is_read_right_or_refused_with_a_flag_that_works(tmp_path_factory, seed):
    assert outcome(draw_case(seed), tmp_path_factory.mktemp("log")) in ("right", "flag", "warned")
