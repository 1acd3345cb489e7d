"""A user's own chains, against closed forms and SciPy."""

import pickle

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose
from scipy import linalg, sparse, stats


def ladder(size, up, down=1):
    return sparse.diags([np.full(size - 1, float(up)), np.full(size - 1, float(down))], [1, -1])


def geometric(size, ratio):
    logs = np.arange(size) * np.log(ratio)
    weights = np.exp(logs - logs.max())
    return weights / weights.sum()


def random_generator(rng, size):
    rates = rng.exponential(size=(size, size)) * (rng.random((size, size)) < 3 / size)
    rates += np.roll(np.eye(size), 1, axis=1)
    return rates - np.diag(rates.sum(axis=1))


@pytest.mark.parametrize("ratios", [(0.3, 0.8), (1e-4, 2), (1e9, 1e-9), (1e5, 1e7)])
def test_small_probabilities_keep_their_digits_even_beside_underflow(ratios):
    chain = qc.MarkovChain(sparse.kronsum(ladder(90, ratios[0]), ladder(70, ratios[1])))
    expected = np.outer(geometric(70, ratios[1]), geometric(90, ratios[0])).ravel()
    assert_allclose(chain.probabilities(), expected, rtol=1e-10, atol=1e-290)


@pytest.mark.parametrize("size", [2, 17, 60, 400])
def test_a_random_chain_against_dense_algebra(size):
    generator = random_generator(np.random.default_rng(size), size)
    chain, times = qc.MarkovChain(generator), [0, 0.3, 7, 300]
    assert_allclose(chain.probabilities() @ generator, 0, atol=1e-14)
    expected = [linalg.expm(generator * t)[1] for t in times]
    assert_allclose(chain.probabilities(times, initial=1), expected, atol=1e-10)
    inner = generator[:-1, :-1]
    passage, solve = chain.passage_time([size - 1]), np.linalg.inv(-inner)
    assert_allclose(passage.moment([1, 2]), [solve[0].sum(), 2 * (solve @ solve)[0].sum()])
    x = passage.mean() * np.array([0.01, 1, 9])
    assert_allclose(passage.sf(x), [linalg.expm(inner * t)[0].sum() for t in x], atol=1e-10)
    for s in 0.5 / x[1], (0.1 + 2j) / x[1]:
        transform = np.linalg.solve(s * np.eye(size - 1) - inner, generator[:-1, -1])[0]
        assert passage.lst(s) == pytest.approx(transform, abs=1e-9)


def test_a_rare_passage_in_a_large_chain_is_exponential():
    chain = qc.MarkovChain(sparse.kronsum(ladder(50, 0.5), ladder(50, 0.5)))
    passage = chain.passage_time(lambda state: state % 50 == 49)
    mean = 2 * (2**50 - 2 - 49)  # the sum of the mean times to climb each step
    assert passage.mean() == pytest.approx(mean, rel=1e-10)
    assert passage.sf(mean) == pytest.approx(np.exp(-1), abs=1e-9)
    assert passage.median() == pytest.approx(mean * np.log(2), rel=1e-8)
    assert_allclose(chain.probabilities(1e15), chain.probabilities(), atol=1e-10)


def test_a_small_stiff_chain_over_a_long_time():
    chain = qc.MarkovChain([[0, 1e3, 0], [1e3, 0, 2e-6], [0, 0, 0]])
    assert chain.probabilities(1e6)[2] == pytest.approx(1 - np.exp(-1), abs=1e-8)


def test_a_passage_that_may_never_end():
    chain = qc.MarkovChain([[0, 1, 3], [0, 0, 0], [0, 0, 0]])
    passage = chain.passage_time([1])
    assert (passage.mean(), passage.ppf(0.3), passage.lst(0)) == (np.inf, np.inf, 0.25)
    assert_allclose(passage.cdf([0.5, 1e9]), stats.expon(scale=0.25).cdf([0.5, 1e9]) / 4)
    assert chain.passage_time([1], initial={1: 0.5, 2: 0.5}).cdf(3) == 0.5
    assert chain.passage_time([0]).mean() == 0
    assert_allclose(chain.probabilities(1e12), [0, 0.25, 0.75])


def test_explored_states_have_their_names_and_results_pickle():
    def moves(state):
        yield from {"up": [("down", 1), ("down", 1), ("lost", 0)], "down": [("up", 6)]}[state]

    chain = qc.MarkovChain.explore("up", moves)
    broken = chain.count(lambda state: state == "down", t=[0, 1e3], initial="down")
    assert chain.states == ("up", "down")
    assert_allclose(pickle.loads(pickle.dumps(broken)).mean(), [1, 0.25])
    assert pickle.loads(pickle.dumps(chain.passage_time({"down"}))).mean() == 0.5
    with pytest.raises(ValueError, match="'a' and 'b' lie in different closed"):
        qc.MarkovChain.explore(0, lambda s: [] if s else [("a", 1), ("b", 1)]).probabilities()


def test_a_chain_that_would_fill_too_much_is_refused_with_its_size():
    size, rng = 150_000, np.random.default_rng(0)
    targets = np.r_[np.roll(np.arange(size), 1), rng.integers(0, size, 2 * size)]
    generator = sparse.coo_array((np.ones(3 * size), (np.tile(np.arange(size), 3), targets)))
    with pytest.raises(ValueError, match=r"too large.* GB"):
        qc.MarkovChain(generator).probabilities()


def test_a_qbd_against_its_long_chain():
    rng, levels = np.random.default_rng(1), 300
    down, local, up = rng.random((3, 4, 4)) * np.array([1, 1, 0.8])[:, None, None]
    into, lowest, out = rng.random((4, 2)), rng.random((2, 2)), rng.random((2, 4))
    process = qc.QBD(down, local, up, boundary=(into, lowest, out))
    whole = linalg.block_diag(
        lowest, sum(np.kron(np.eye(levels, k=k - 1), a) for k, a in enumerate([down, local, up]))
    )
    whole[:2, 2:6], whole[2:6, :2] = out, into
    law = qc.MarkovChain(whole).probabilities()
    assert_allclose(process.probabilities(0), law[:2], rtol=1e-10)
    rest = law[2:].reshape(-1, 4)
    assert_allclose(process.probabilities([1, 2, 50]), rest[[0, 1, 49]], rtol=1e-10)
    assert_allclose(process.level().pmf([1, 70]), rest[[0, 69]].sum(axis=1), rtol=1e-10)
    within = local - np.diag((down + local + up).sum(axis=1))
    R, G = process.R, process.G
    assert_allclose([up + R @ within + R @ R @ down, down + within @ G + up @ G @ G], 0, atol=1e-13)


def test_an_array_of_qbds_up_to_instability():
    loads = np.array([0.5, 1 - 1e-6, 1])
    processes = qc.QBD([[1]], [[0]], loads[:, None, None], on_unstable="nan")
    assert_allclose(processes.level().mean(), [1, 1e6 - 1, np.nan], rtol=1e-9)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: qc.MarkovChain([[0, 1, 2], [1, 0, 2]]), "square"),
        (lambda: qc.MarkovChain([[0, np.nan], [1, 0]]), "generator"),
        (lambda: qc.MarkovChain([[0, 1], [1, 0]]).probabilities(1, initial=2), "initial"),
        (lambda: qc.MarkovChain([[0, 1], [1, 0]]).probabilities(1, initial={0: 0.5}), "initial"),
        (lambda: qc.MarkovChain([[0, 1], [1, 0]]).count(lambda s: s / 2), "function"),
        (lambda: qc.MarkovChain([[0, 1], [1, 0]]).passage_time([]), "targets"),
        (lambda: qc.MarkovChain.explore(0, lambda n: [(1, -1)]), "rate from 0 to 1"),
        (lambda: qc.QBD([[1]], np.eye(2), np.eye(2)), "down"),
        (lambda: qc.QBD([[1]], [[0]], [[2]]).R, "unstable"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(ValueError, match=words):
        call()


def test_a_passage_that_may_never_end_adds_up():
    passage = qc.MarkovChain([[0, 1, 1], [0, 0, 0], [0, 0, 0]]).passage_time([1])
    total, t = passage + qc.Exponential(mean=1), np.array([1, 10, 40, 200])
    np.testing.assert_allclose(total.cdf(t), np.expm1(-t) ** 2 / 2, atol=1e-9)
    assert total.ppf(0.6) == np.inf


def test_phases_that_never_meet_have_no_one_steady_state():
    with pytest.raises(ValueError, match="closed classes"):
        qc.QBD(np.eye(2), np.zeros((2, 2)), np.diag([0.2, 0.5])).level()


def test_a_mask_is_not_taken_for_states():
    with pytest.raises(TypeError, match="mask"):
        qc.MarkovChain(np.ones((3, 3))).passage_time(np.array([False, False, True]))


@pytest.mark.parametrize("down", ["down", (1, 0)])
def test_one_state_is_not_taken_for_many(down):
    chain = qc.MarkovChain.explore("up", lambda state: [(down if state == "up" else "up", 2)])
    assert chain.passage_time([down]).mean() == pytest.approx(0.5)
    with pytest.raises(TypeError, match="collection of states"):
        chain.passage_time(down)
