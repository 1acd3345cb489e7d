"""Arrays, values and bad input."""

import copy
import inspect
import pickle
import warnings
from collections.abc import Mapping
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import stats

EXP = qc.Exponential(mean=1)
VALUES = [
    "Exponential(rate=[1.0, 2.0])",
    "Erlang(3, mean=2)",
    "Deterministic(0)",
    "Uniform(0, 2.5)",
    "Gamma(2.5, 0.4)",
    "Weibull(0.5, 1)",
    "Lognormal(0, [[0.5], [1.0]])",
    "Pareto(2.5, 1)",
    "HyperExponential([0.5, 0.5], [1, 2])",
    "PhaseType([1.0, 0.0], [[-2.0, 1.0], [0.0, -1.0]])",
    "Empirical([1.0, 2.0], weights=[3.0, 1.0])",
    "Mixture([Deterministic(1), Exponential(mean=2)], [1, 3])",
    "Geometric(mean=2)",
    "SingleVacation(Deterministic(1))",
    "MultipleVacations(Deterministic(1), threshold=2, limit=5)",
    "MG1(0.5, Exponential(mean=1))",
    "MG1(0.1, Exponential(mean=1), batch={1: [0.5, 0.75], 3: [0.5, 0.25]})",
    "MG1([0.1, 0.2], Deterministic(1), capacity=5, batch={1: 0.5, 2: 0.5}, on_unstable='nan')",
]


@pytest.mark.parametrize("call", VALUES)
def test_values_read_like_their_calls_and_pickle(call):
    value = eval(call, vars(qc).copy())
    assert repr(value) == call
    for twin in (pickle.loads(pickle.dumps(value)), copy.deepcopy(value)):
        assert twin == value
        assert hash(twin) == hash(value)
    assert b"qcore._" not in pickle.dumps(value)
    with pytest.raises(AttributeError):
        value.anything = 1


def test_a_stored_pickle_opens():
    stored = (
        b"cfunctools\npartial\n(cqcore\nMG1\ntR(cqcore\nMG1\n(t(dVcapacity\nI3\nsNtb"
        b"(F0.5\ncqcore\nGamma\n(I1\nI1\ntRtR."
    )
    assert_allclose(pickle.loads(stored).blocking_probability(), 1 / 15)


def test_results_pickle_as_the_call_that_made_them():
    count = qc.MG1(0.5, EXP).number_in_system(t=[1, 2], initial=3).maximum(4)
    assert repr(count).endswith(".number_in_system(t=[1.0, 2.0], initial=3).maximum(size=4)")
    assert np.array_equal(pickle.loads(pickle.dumps(count)).pmf(2), count.pmf(2))


def test_models_own_their_arrays():
    rates, batch = np.array([0.1, 0.2]), {1: 1.0}
    queue = qc.MG1(rates, qc.Exponential(mean=rates), batch=batch)
    rates[:], batch[1] = 9, 0.5
    assert_allclose(queue.load(), [0.01, 0.04])
    assert queue.batch == {1: 1.0}
    with pytest.raises(ValueError, match="read-only"):
        queue.arrival_rate[0] = 1
    with pytest.raises(AttributeError):
        queue.arrival_rate = 1


def test_results_outlive_their_inputs():
    count = qc.MG1(
        [0.2, 0.5], qc.Mixture([qc.Exponential(mean=1)] * 2, [1, 1]), batch={1: 1}
    ).number_in_system()
    _ = [qc.Gamma(k, 1) for k in range(1, 200)]
    assert_allclose(count.mean(), [0.25, 1])


def test_every_parameter_broadcasts():
    def blocking(rate, shape, capacity, batch, mean, threshold):
        rules = qc.MultipleVacations(qc.Exponential(mean=mean), threshold=threshold)
        return qc.MG1(
            rate, qc.Gamma(shape, 0.5), capacity=capacity, batch=batch, vacation=rules
        ).blocking_probability()

    axes = np.ix_([0.2, 0.4], [1, 2.5], [4, 200], [1, 2], [0.5, 2], [1, 3])
    assert_allclose(blocking(*axes), np.vectorize(blocking)(*axes), rtol=1e-12)


@pytest.mark.parametrize(
    "shapes",
    [
        ((3,), (3,)),
        ((3, 1), (4,)),
        ((4,), (3, 1)),
        ((2, 1, 3), (5, 1)),
        ((), (2, 2)),
        ((2000,), (2, 1)),
        ((0,), (3, 1)),
        ((3, 1), (0,)),
    ],
)
def test_points_broadcast_against_models(shapes):
    rng = np.random.default_rng(0)
    rates, n = rng.uniform(0.1, 0.9, shapes[0]), rng.integers(0, 9, shapes[1])
    pmf = qc.MG1(rates, EXP).number_in_system().pmf(n)
    assert pmf.shape == np.broadcast_shapes(*shapes)
    assert_allclose(pmf, (1 - rates) * rates**n)


@pytest.mark.parametrize(
    "capacity",
    [
        3,
        3.0,
        np.int8(3),
        np.float32(3),
        np.array(3),
        Fraction(3),
        [3],
        (3,),
        np.arange(6)[3::3],
        pd.Series([3]),
        pd.Series([3], dtype="Int64"),
        np.array([3], ">f8"),
    ],
)
def test_good_input_in_any_container(capacity):
    loss = qc.MG1(0.5, EXP, capacity=capacity).blocking_probability()
    assert_allclose(loss, 1 / 15)
    assert isinstance(loss, float) == (np.ndim(capacity) == 0)


def test_the_probabilities_of_batch_sizes_broadcast():
    p = np.array([0, 0.25, 1])
    assert_allclose(
        qc.MG1([[1], [2]], EXP, batch={1: p, 3: 1 - p}).load(), np.outer([1, 2], 3 - 2 * p)
    )


def test_none_in_a_list_is_no_bound():
    assert_allclose(
        qc.MG1(0.5, EXP, capacity=[3, None, np.inf]).blocking_probability(), [1 / 15, 0, 0]
    )


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (
            "MG1([[0.5, 1], [1, -2]], EXP)",
            ValueError,
            r"arrival_rate .* got -2 \(at index \(1, 1\)\)",
        ),
        ("MG1(0.5, Gamma([1, np.nan], 1))", ValueError, r"shape .* got nan \(at index 1\)"),
        ("MG1(0.5, EXP, capacity=2.5)", ValueError, "capacity .* got 2.5"),
        ("MG1(0.5, EXP, capacity=10**30)", ValueError, "capacity .* to 10000000"),
        ("Exponential(mean=[1, 10**400])", ValueError, r"mean .* 1.00e\+400 \(at index 1\)"),
        ("HyperExponential([0.25, 0.75], {2, 1})", TypeError, "rates must be a sequence"),
        ("EXP.lst([[1], [1, 2]])", ValueError, "s must be a rectangular array"),
        ("MG1(1, EXP, batch={1: [0.5, 1], 2: 0.5})", ValueError, r"got 1.5 \(at index 1\)"),
        (
            "MG1([1, 2], EXP, capacity=[1, 2, 3])",
            ValueError,
            r"arrival_rate has shape \(2,\), capacity has shape \(3,\)",
        ),
        ("MG1(0.5, 2.0)", TypeError, r"service .* Deterministic\(2.0\)"),
        ("MG1('1', EXP)", TypeError, "arrival_rate .* got '1'"),
        ("MG1([1, None], EXP)", TypeError, r"arrival_rate .* None \(at index 1\)"),
        ("MG1(0.5, EXP, vacation=EXP)", TypeError, "vacation must be SingleVacation"),
        ("MG1(0.5, EXP, batch={0: 0.5, 1: 0.5})", ValueError, "batch size .* got 0"),
        ("MG1(0.5, EXP, batch={1: 0.5})", ValueError, "batch probabilities .* got 0.5"),
        ("MG1(0.5, EXP, on_unstable='ignore')", ValueError, "on_unstable"),
        (
            "MG1(0.5, EXP, capacity=[5, 2], vacation=MultipleVacations(EXP, threshold=3))",
            ValueError,
            r"threshold .* capacity, 2, got 3 \(at index 1\)",
        ),
        ("MultipleVacations(EXP, limit=2049)", ValueError, "limit .* to 2048"),
        ("MG1(0.5, EXP, capacity=3).busy_period(initial=4)", ValueError, "initial .* to 3, got 4"),
        ("MG1(0.5, EXP).number_in_system(t=[1, -1])", ValueError, r"t .* got -1 \(at index 1\)"),
        ("MG1(0.5, EXP).number_in_system(initial=2)", ValueError, "initial applies only with t"),
        ("MG1(0.5, EXP).delay_busy_period()", ValueError, "delay must be given"),
        ("Exponential(mean=1, rate=1)", TypeError, "exactly one of mean and rate"),
        ("PhaseType([1, 0], [[-1, 1], [1, -1]])", ValueError, "generator must lead to absorption"),
        ("PhaseType([1, 0], [[-1, 2], [0, -1]])", ValueError, "row 0 of generator"),
        ("Empirical([1, 2], weights=[1])", ValueError, "weights .* same length as samples"),
        ("Mixture([], [])", ValueError, "weights must not be empty"),
        ("EXP.ppf([0.5, 1.5])", ValueError, r"q .* got 1.5 \(at index 1\)"),
        ("EXP.plot('left')", TypeError, "ax must be matplotlib axes .* 'left'"),
        ("MG1(0.5, EXP, batch=EXP)", TypeError, "batch .* may also be a mapping"),
        ("Riccati(1e300, 1, 0)", ValueError, "arrival_rate .* to 1e100"),
        ("Distribution()", TypeError, "the base of"),
        ("EXP.lst(-0.5)", ValueError, "real part of s"),
        ("Geometric(mean=2).order_statistic(4, 3)", ValueError, "rank .* to 3, got 4"),
    ],
)
def test_errors_name_the_parameter_the_value_and_the_index(call, error, message):
    with pytest.raises(error, match=message):
        eval(call, vars(qc) | {"EXP": EXP, "np": np})


CALLS = [
    lambda x: qc.Exponential(rate=x).mean(),
    lambda x: qc.Erlang(x, mean=1).sf(1),
    lambda x: qc.Uniform(x, 5).lst(1),
    lambda x: qc.Empirical(x).mean(),
    lambda x: qc.Empirical([1, 2], x).mean(),
    lambda x: qc.PhaseType(x, [[-1]]).mean(),
    lambda x: qc.PhaseType([1], x).mean(),
    lambda x: qc.HyperExponential([0.5, 0.5], [x, 1]).mean(),
    lambda x: qc.Mixture([EXP, EXP], [x, 1]).sf(1),
    lambda x: qc.Mixture(x, [1]).mean(),
    lambda x: qc.Geometric(mean=x).pmf(3),
    lambda x: qc.MG1(x, EXP, capacity=5).summary().utilization,
    lambda x: qc.MG1(x, qc.Lognormal(0, 1), capacity=5).sojourn_time().sf(2),
    lambda x: qc.MG1(0.5, x).load(),
    lambda x: qc.MG1(0.5, EXP, capacity=x).blocking_probability(),
    lambda x: qc.MG1(0.5, EXP, capacity=9, batch=x).blocking_probability(),
    lambda x: qc.MG1(
        0.5, EXP, capacity=9, batch={x: 1} if np.isscalar(x) else {1: x}
    ).utilization(),
    lambda x: qc.MG1(0.5, EXP, vacation=qc.MultipleVacations(EXP, threshold=x)).switch_rate(),
    lambda x: qc.MG1(0.1, EXP, vacation=qc.MultipleVacations(EXP, limit=x)).switch_rate(),
    lambda x: qc.MG1(0.5, EXP).number_in_system(t=x).pmf(1),
    lambda x: qc.MG1(0.5, EXP).number_in_system(t=1, initial=x).mean(),
    lambda x: qc.MG1(0.5, EXP).busy_period(initial=x).mean(),
    lambda x: qc.MG1(0.5, EXP).delay_busy_period(x).mean(),
    lambda x: qc.MG1(0.5, EXP, vacation=x).load(),
    lambda x: qc.MG1(0.5, EXP, vacation=qc.SingleVacation(x)).load(),
    lambda x: qc.MG1(0.5, stats.expon(scale=x)).load(),
    lambda x: qc.MG1(0.5, EXP, batch=stats.geom(x)).load(),
    lambda x: qc.min_capacity(0.5, EXP, blocking=x),
    lambda x: qc.min_capacity(x, EXP, blocking=0.1),
    lambda x: qc.Geometric(mean=2).order_statistic(x, 3).mean(),
    lambda x: qc.Custom(sf=x).mean(),
    lambda x: qc.Custom(hazard=lambda t: x).mean(),
    lambda x: qc.Custom(hazard=lambda t: 1, atom=x).mean(),
    lambda x: qc.Riccati(x, 1, 0).mean(),
    lambda x: qc.Riccati(1, x, 0).mean(),
    lambda x: qc.Riccati(1, 1, x).mean(),
    lambda x: qc.MGInf(x, EXP).busy_period().sf(1),
    lambda x: qc.MGInf(x, EXP).renewal_asymptote(),
    lambda x: qc.MGInf(1, EXP).renewal_function(x),
    lambda x: qc.MGInf(1, EXP).renewal_bounds(x),
    lambda x: qc.MGInf(1, EXP).number_in_system(x).mean(),
    lambda x: qc.MGInf(1, EXP).number_in_system(1, x).mean(),
    lambda x: abs(qc.characteristic_roots(x, EXP, EXP, 3)),
    lambda x: abs(qc.characteristic_roots(0.1, EXP, EXP, x)),
    lambda x: qc.invert_laplace(lambda s: 1 / s, x),
    lambda x: qc.invert_laplace(lambda s: 1 / s, 1, tolerance=x),
    lambda x: qc.invert_pgf(np.exp, x),
    lambda x: qc.invert_pgf(np.exp, 1, tolerance=x),
]
PROBLEM = dict(
    arrival_rate=0.1, service=EXP, vacation=EXP, sojourn_cost=1, switch_cost=1, max_limit=3
)
for key in (*PROBLEM, "max_busy_period"):
    CALLS.append(lambda x, key=key: qc.optimize_policy(**PROBLEM | {key: x}).cost)
for family in (qc.Gamma, qc.Weibull, qc.Lognormal, qc.Pareto):
    for make in (family, family.from_moments):
        CALLS.append(
            lambda x, make=make: qc.MG1(0.5, make(x, 1.5), capacity=4).blocking_probability()
        )
        CALLS.append(
            lambda x, make=make: qc.MG1(0.5, make(1.5, x), capacity=4).blocking_probability()
        )
ROUGH = qc.MG1(0.5, qc.Deterministic(1))
for variable in (
    qc.Lognormal(0, 1),
    qc.PhaseType([1], [[-1]]),
    qc.MG1(0.5, EXP).waiting_time(),
    qc.MG1(0.5, EXP, capacity=4).busy_period(),
    ROUGH.sojourn_time(),
    ROUGH.busy_period(),
    ROUGH.number_in_system(),
    qc.MG1(0.5, EXP).number_in_system(t=2),
):
    for name in ("moment", "cdf", "sf", "ppf", "isf", "pdf", "lst", "pmf", "pgf"):
        CALLS += [getattr(variable, name)] if hasattr(variable, name) else []
    if isinstance(variable, qc.Count):
        CALLS.append(lambda x, count=variable: count.maximum(x).cdf(3))

AWKWARD = [
    np.nan,
    np.inf,
    -np.inf,
    -1,
    0,
    5e-324,
    1e-300,
    1e300,
    1.7e308,
    2**63,
    10**30,
    10**400,
    [],
    [[]],
    [[1], [1, 2]],
    "1",
    None,
    True,
    object(),
    {},
]


@pytest.mark.parametrize("call", CALLS)
def test_awkward_input_gives_an_error_or_a_number(call):
    for x in AWKWARD:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            try:
                value = call(x)
            except (ValueError, TypeError) as error:
                assert "incompatible function arguments" not in str(error), x
                continue
        assert all(warning.category is qc.AccuracyWarning for warning in caught), x
        assert caught or np.all(np.asarray(value) >= 0), x


@pytest.mark.parametrize("rates", [0.5, [0.1, 0.2], [[0.1, 0.2], [0.3, 0.4]]])
def test_a_summary_of_any_shape_feeds_pandas(rates):
    summary = qc.MG1(rates, EXP).summary()
    for twin in (summary, pickle.loads(pickle.dumps(summary))):
        frame = pd.DataFrame(twin)
        assert list(frame.columns) == list(summary)
        assert frame["load"].tolist() == np.ravel(rates).tolist()


def test_summaries_are_rows_of_a_frame():
    frame = pd.DataFrame([qc.MG1(rate, EXP).summary() for rate in (0.25, 0.5)], index=["a", "b"])
    assert frame["load"].to_dict() == {"a": 0.25, "b": 0.5}


def test_every_public_name_is_documented():
    for name in qc.__all__:
        value = getattr(qc, name)
        members = (
            inspect.getmembers(value)
            if inspect.isclass(value) and not issubclass(value, Exception | Mapping)
            else []
        )
        for label, member in [(name, value), *members]:
            if not label.startswith("_") and (callable(member) or isinstance(member, property)):
                assert inspect.getdoc(member), f"{name}.{label}"
