from hypothesis import example, given, settings
from hypothesis import strategies as st

from testbed.random_logs import draw_case, outcomes


@settings(max_examples=25, derandomize=True, deadline=None)
@example(seed=10982)  # still, in ms at 1 kHz, with no header
@example(seed=835)  # still, in raw counts at ±2 g and ±500 °/s
@given(seed=st.integers(0, 999))
def test_a_known_motion_is_read_right_or_refused_with_a_flag_that_works(tmp_path_factory, seed):
    noise, replay = outcomes(draw_case(seed), tmp_path_factory.mktemp("log"))
    assert noise in ("right", "flag")
    # No still log can show every unit. `replay` takes it if its pitch comes out right regardless.
    assert replay in ("right", "flag", "pitch")
