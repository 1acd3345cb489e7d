"""A quick slice of the accuracy survey: a few seeded models of every kind."""

import numpy as np
import pytest
import survey

KINDS = list(dict.fromkeys(survey.KINDS))
# Some of these take many seconds. Only those that are sure to be quick are run.
SOMETIMES_SLOW = (
    survey.single_server.identity_case,
    survey.rounded.off_lattice_case,
    survey.overlaps.constant_service_case,
    survey.overlaps.regular_gaps_case,
    survey.overlaps.bursts_case,
)


def outcomes(kind, seeds):
    for seed in seeds:
        case = kind(np.random.default_rng(seed))
        if case.quick or kind not in SOMETIMES_SLOW:
            yield from ((case.model, outcome) for outcome in survey.outcomes(case))


@pytest.mark.parametrize(
    "kind", [k for k in KINDS if k is not SOMETIMES_SLOW[1]], ids=lambda k: k.__name__
)
def test_answers_keep_their_promise_and_smooth_ones_are_quiet(kind):
    found = list(outcomes(kind, range(30 if kind is SOMETIMES_SLOW[0] else 6)))
    assert found
    assert [pair for pair in found if pair[1].missed or pair[1].is_needlessly_loud] == []


def test_times_on_a_lattice_are_exact_and_quiet():
    found = outcomes(survey.rounded.lattice_case, range(80, 120))
    assert [pair for pair in found if pair[1].missed or pair[1].warning] == []


def test_narrow_peaks_are_right_or_warn_of_no_less_than_their_error():
    for outcome in survey.outcomes(survey.rounded.off_lattice_case(np.random.default_rng(2))):
        estimate = float(outcome.warning.split()[2]) if outcome.warning else 1e-9
        assert outcome.error <= 1.05 * estimate
