"""A newcomer's mistake is answered with what to do instead."""

import collections
import datetime
import warnings

import numpy as np
import pandas as pd
import pytest
import qcore as qc

SIZES = pd.Series([1, 1, 1, 4] * 10)
NAMES = vars(qc) | {
    "EXP": qc.Exponential(mean=1),
    "SIZES": SIZES,
    "Counter": collections.Counter,
    "datetime": datetime,
    "np": np,
    "pd": pd,
}


@pytest.mark.parametrize(
    ("call", "error", "remedy"),
    [
        ("Exponential(2)", TypeError, r"Exponential\(mean=...\) or Exponential\(rate=...\)"),
        ("Exponential(scale=2)", TypeError, "mean="),
        ("Erlang(2, 1)", TypeError, "mean="),
        ("Geometric(0.5)", TypeError, "mean="),
        ("Lognormal(mean=1, cv=2)", TypeError, r"Lognormal\.from_moments"),
        ("Gamma(mean=1, std=2)", TypeError, r"Gamma\.from_moments"),
        ("Empirical(np.array([3, 4], 'timedelta64[s]'))", TypeError, "total_seconds"),
        ("Empirical(pd.to_timedelta(SIZES, 's'))", TypeError, "total_seconds"),
        ("Deterministic(datetime.timedelta(1))", TypeError, "total_seconds"),
        ("EXP.sf([1, pd.Timedelta('1s')])", TypeError, "total_seconds"),
        ("MG1(0.5, pd.Timedelta('1s'))", TypeError, "total_seconds"),
        ("Empirical(pd.to_datetime(SIZES, utc=True))", TypeError, "subtract timestamps"),
        ("Empirical(SIZES.astype(str))", TypeError, "to_numeric"),
        ("Empirical([1, np.nan])", ValueError, r"index 1\).*dropna"),
        ("Empirical([1, pd.NA])", TypeError, "dropna"),
        ("Empirical(SIZES.to_frame())", ValueError, "one column"),
        ("Empirical(Counter(SIZES))", TypeError, r"counts\.values"),
        ("Empirical(np.ma.array([1, 2], mask=[0, 1]))", ValueError, "compressed"),
        ("MG1(0.5, 2)", TypeError, r"Deterministic\(2\).*Exponential\(mean=2\)"),
        ("MG1(0.5, SIZES)", TypeError, r"Empirical\(samples\)"),
        ("MG1(0.5, SIZES.value_counts())", TypeError, "weights=counts"),
        ("MG1(0.5, {1: 0.5, 2: 0.5})", TypeError, "Empirical"),
        ("MG1(0.5, [EXP, EXP])", TypeError, "Mixture"),
        ("MG1(0.5, Exponential)", TypeError, "call it"),
        ("MG1(0.5, np.exp)", TypeError, "Custom"),
        ("PriorityMG1(pd.DataFrame([[0.1, 0.2], [0.3, 0.4]]), [EXP] * 2)", TypeError, "to_numpy"),
        ("MG1(EXP, EXP)", TypeError, "GGc"),
        ("EXP.ppf(99)", ValueError, "percentage"),
        ("sweep(lambda rate: MG1(rate, EXP), rate=[0.5])", TypeError, "summary"),
        ("sweep(lambda rate: MG1(rate, EXP).waiting_time(), rate=[0.5])", TypeError, "mean"),
    ],
)
def test_an_error_gives_the_remedy(call, error, remedy):
    with pytest.raises(error, match=remedy):
        eval(call, dict(NAMES))


def test_a_bad_value_is_not_taken_for_a_bad_call():
    with pytest.raises(TypeError) as caught:
        qc.Gamma("a", 1)
    assert "from_moments" not in str(caught.value)


@pytest.mark.parametrize(
    "call",
    [
        "MG1(0.01, EXP, batch=SIZES.value_counts())",
        "MG1(0.01, EXP, batch=SIZES.value_counts().sort_index())",
        "MG1(0.01, EXP, batch=pd.DataFrame({'n': SIZES}).groupby('n').size())",
        "Empirical(SIZES.value_counts())",
        "Empirical(SIZES.value_counts(normalize=True))",
    ],
)
def test_a_table_of_counts_warns_at_the_callers_line(call):
    with pytest.warns(UserWarning, match=r"Empirical\(counts.index, weights=counts\)") as caught:
        eval(call, dict(NAMES))
    assert caught[0].filename == "<string>"


@pytest.mark.parametrize(
    "call",
    [
        "MG1(0.01, EXP, batch=SIZES[SIZES > 1])",
        "MG1(0.01, EXP, batch=SIZES.rename('count'))",
        "Empirical(SIZES.value_counts().index, weights=SIZES.value_counts())",
        "Empirical(pd.to_datetime(SIZES).value_counts())",
        "Empirical((SIZES + 1.7e9).value_counts())",
    ],
)
def test_columns_and_counts_by_timestamp_are_quiet(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        eval(call, dict(NAMES))
    assert not caught
