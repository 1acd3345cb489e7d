"""A quick slice of the accuracy survey."""

import survey
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st


@settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(st.integers(0, 10**6))
def test_no_answer_misses_its_promise_without_a_warning(seed):
    case = survey.case(seed)
    assume(case.quick)
    assert [outcome for outcome in survey.outcomes(case) if outcome.missed] == [], case.model
