"""Priorities on many servers. The survey holds them against explicit chains."""

import pickle

import numpy as np
import pytest
import qcore as qc
from numpy.testing import assert_allclose

X = np.array([0, 0.3, 4])


def test_one_class_is_erlang_c_and_one_server_is_cobham():
    for result in "waiting_time", "sojourn_time":
        ours, plain = qc.PriorityMMc([8], 2, 5), qc.MMc(8, 2, 5)
        assert_allclose(getattr(ours, result)().sf(X), getattr(plain, result)().sf(X), atol=1e-9)
    ours = qc.PriorityMMc([0.3, 0.4], 1, 1).classes[1].number_in_system()
    single = qc.PriorityMG1([0.3, 0.4], [qc.Exponential(mean=1)] * 2).classes[1].number_in_system()
    assert_allclose(ours.pmf([0, 5]), single.pmf([0, 5]), atol=1e-9)


def test_the_high_class_outlives_an_overload():
    queue = qc.PriorityMMc([1, 9], 1, [4, 12], on_unstable="nan")
    assert_allclose(queue.classes[0].waiting_time().sf(0.5)[0], np.exp(-1.5), atol=1e-9)
    assert np.isnan(queue.summary().mean_waiting_time).tolist() == [[False, True], [False, False]]
    with pytest.raises(qc.UnstableQueueError, match="class 1"):
        qc.PriorityMMc([1, 9], 1, 4).waiting_time()


def test_the_whole_queue_conserves_its_numbers():
    queue, plain = qc.PriorityMMc([1, 0, 2.5], 1, 4), qc.MMc(3.5, 1, 4)
    assert queue.waiting_time().mean() == pytest.approx(plain.waiting_time().mean())
    assert queue.utilization() == pytest.approx(plain.utilization())
    means = [one.number_in_system().mean() for one in queue.classes]
    assert sum(means) == pytest.approx(queue.number_in_system().mean())
    with pytest.raises(NotImplementedError, match="only its mean"):
        queue.classes[0].number_in_system().pmf(1)
    assert pickle.loads(pickle.dumps(queue.classes[2])) == queue.classes[2]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [(([], 1, 2), "class"), (([1], 0, 2), "service_rate"), (([1], 1, 0.5), "servers")],
)
def test_bad_input_is_named(arguments, words):
    with pytest.raises(ValueError, match=words):
        qc.PriorityMMc(*arguments)
