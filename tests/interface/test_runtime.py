"""Threads, vector kernels, interrupts, forks and memory. Most run in a process of their own."""

import abc
import contextlib
import copy
import inspect
import os
import pickle
import re
import subprocess
import sys
import textwrap
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import qcore as qc
import scipy.stats
from numpy.testing import assert_allclose

posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, fork or resource limits")

WORK = """
rates, x = np.linspace(0.05, 1.6, 3001), np.linspace(0.1, 40, 700)
samples = qc.Empirical(np.random.default_rng(0).lognormal(-0.5, 1, 5000))
pause = qc.SingleVacation(qc.Gamma(2, 1))
queue = qc.MG1(0.8, qc.Lognormal(-0.3, 0.7), capacity=300, vacation=pause)
results = [
    qc.MG1(rates, qc.Gamma(2.5, 0.4), capacity=50).blocking_probability(),
    qc.MG1(rates, samples, capacity=31, batch=2).number_in_system().mean(),
    qc.MG1(rates[::10], qc.Weibull(0.7, 1), capacity=200).busy_period().cv(),
    queue.sojourn_time().cdf(x) + 1,
    queue.number_in_system(t=x, initial=3).pmf(2) + 1,
]
"""


def run(code, **environment):
    script = "import pickle, sys\nimport numpy as np\nimport qcore as qc\n" + textwrap.dedent(code)
    done = subprocess.run(
        [sys.executable, "-c", script],
        env=os.environ | environment,
        capture_output=True,
        timeout=120,
    )
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def work(**environment):
    found = "qc.simd_level(), qc.get_num_threads(), np.concatenate(results)"
    report = f"sys.stdout.buffer.write(pickle.dumps(({found})))"
    return pickle.loads(run(WORK + report, **environment))


@pytest.fixture(scope="module")
def serial():
    return work(QCORE_NUM_THREADS="1")


def test_the_thread_count_never_changes_a_bit(serial):
    _, threads, results = work(QCORE_NUM_THREADS="5")
    assert (serial[1], threads) == (1, 5)
    assert np.array_equal(results, serial[2])


@pytest.mark.parametrize("level", ["baseline", "avx2", "avx512"])
def test_every_kernel_that_the_processor_has_agrees(serial, level):
    used, _, results = work(QCORE_SIMD=level)
    if used != level:
        pytest.skip(f"this processor has no {level}")
    assert_allclose(results, serial[2], rtol=1e-11)


@pytest.mark.parametrize("service", [qc.Gamma(2.5, 0.4), qc.Lognormal(0, 1)], ids=repr)
def test_equal_inputs_give_equal_bits_wherever_they_stand(service):
    rates = np.random.default_rng(2).uniform(0.01, 30, 1003)
    rates[[0, 5, 500, 1002]] = 0.7
    loss = qc.MG1(rates, service, capacity=37).blocking_probability()
    assert set(loss[[0, 5, 500, 1002]]) == {
        qc.MG1(0.7, service, capacity=37).blocking_probability()
    }


def test_the_thread_count_can_be_set():
    before = qc.get_num_threads()
    qc.set_num_threads(3)
    assert qc.get_num_threads() == 3
    qc.set_num_threads(before)
    with pytest.raises(ValueError, match="threads"):
        qc.set_num_threads(0)


def test_python_threads_share_one_result():
    def solve():
        queue = qc.MG1(0.9, qc.Weibull(0.8, 0.8), capacity=40)
        return queue.sojourn_time(), queue.number_in_system(t=np.arange(1, 30), initial=2)

    def read(pair, k):
        return np.r_[pair[0].sf(k + np.arange(50)), pair[0].moment(1 + k % 4), pair[1].pmf(k)]

    shared = solve()
    with ThreadPoolExecutor(6) as pool:
        together = list(pool.map(lambda k: read(shared, k), range(12)))
    assert np.array_equal(together, [read(solve(), k) for k in range(12)])


# Each would take minutes, or far longer.
LONG_CALLS = [
    "MG1(0.9, heavy, capacity=10**7).blocking_probability()",
    "MG1([0.7, 0.8, 0.9, 1.0], heavy, capacity=10**7).number_in_system().mean()",
    "MG1(np.linspace(0.1, 0.9, 10**6), heavy).sojourn_time().ppf(0.99)",
    "MG1(0.9, heavy, capacity=10**6).busy_period().sf(1e5)",
    "MG1(1, light, capacity=10**5).busy_period().moment(1000)",
    "MG1(0.9, heavy).number_in_system(t=1e6, initial=10**7).ppf(0.5)",
    "MG1(0.9, heavy).number_in_system().maximum(10**12).mean()",
    "MG1(0.9, light, vacation=MultipleVacations(light, limit=2048, threshold=10**6)).summary()",
    "MG1(np.linspace(0.1, 0.9, 500), phases).sojourn_time().sf(3)",
    "MGInf(np.linspace(1, 2, 10**5), heavy).busy_cycle().ppf(0.9)",
    "optimize_policy(0.9, light, light, sojourn_cost=1, switch_cost=1, max_limit=2048)",
    "min_capacity(0.9, heavy, blocking=1e-300)",
]


@posix
def test_an_interrupt_stops_every_long_call():
    """Finishing at all shows that each was stopped."""
    output = run(
        f"""
        import signal
        heavy, light = qc.Pareto(2.5, 0.6), qc.Exponential(mean=1)
        phases = qc.PhaseType(np.full(256, 1 / 256), 1 - 257 * np.eye(256))
        signal.signal(signal.SIGPROF, signal.default_int_handler)
        for call in {LONG_CALLS}:
            signal.setitimer(signal.ITIMER_PROF, 0.15)
            try:
                eval(compile(call, call, "eval"), vars(qc) | globals())
            except KeyboardInterrupt:
                print(qc.MG1(np.ones(10**4), light, capacity=3).blocking_probability().max())
        """,
        QCORE_NUM_THREADS="2",
    )
    assert_allclose(np.array(output.split(), float), np.full(len(LONG_CALLS), 0.25))


@posix
def test_an_interrupted_result_goes_on_to_the_same_bits():
    run("""
        import signal
        def solve():
            return qc.MG1(0.9, qc.Exponential(mean=1)).served_per_visit()
        result = solve()
        signal.signal(signal.SIGPROF, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_PROF, 0.01)
        try:
            result.sf(np.full(10**7, 1000))
            sys.exit("it was not interrupted")
        except KeyboardInterrupt:
            assert result.sf(1000) == solve().sf(1000)
    """)


@pytest.mark.parametrize("capacity", [10, 10**6], ids=["short calls", "a long call"])
def test_python_can_exit_while_a_daemon_thread_computes(capacity):
    run(f"""
        import threading, time
        class SlowToGo:
            def __del__(self, sleep=time.sleep):
                sleep(0.15)
        def work():
            while True:
                qc.MG1(0.9, qc.Pareto(2.5, 0.6), capacity={capacity}).number_in_system().var()
        sys.slow_to_go = SlowToGo()
        threading.Thread(target=work, daemon=True).start()
        time.sleep(0.05)
    """)


@pytest.mark.parametrize(
    "call", ["Custom(sf=slow)", "invert_laplace(slow, 1)", "invert_pgf(slow, 3)"]
)
def test_python_can_exit_while_a_daemon_thread_is_in_a_callback(call):
    run(f"""
        import threading, time
        class SlowToGo:
            def __del__(self, sleep=time.sleep):
                sleep(0.15)
        def slow(x):
            time.sleep(0.01)
            return np.exp(-x)
        def work():
            while True:
                qc.{call}
        sys.slow_to_go = SlowToGo()
        threading.Thread(target=work, daemon=True).start()
        time.sleep(0.05)
    """)


def test_a_progress_bar_leaves_no_thread_and_no_start_method():
    run("""
        import multiprocessing, threading
        class Plain:
            write = flush = lambda *_: None
        class Terminal(Plain):
            isatty = lambda _: True
        before = sys.stderr
        for sys.stderr in Plain(), Terminal():
            for progress in False, None, True:
                qc.sweep(lambda x: x, x=range(100), progress=progress)
        sys.stderr = before
        assert threading.active_count() == 1
        assert multiprocessing.get_start_method(allow_none=True) is None
    """)


@posix
def test_fork_after_a_threaded_call():
    output = run(
        """
        import multiprocessing
        def total(rate):
            queues = qc.MG1(np.full(10**5, rate), qc.Exponential(mean=1), capacity=1)
            return queues.blocking_probability().sum()
        total(0.5)
        with multiprocessing.get_context("fork").Pool(2) as pool:
            print(*pool.map(total, [1.0, 3.0]))
    """,
        QCORE_NUM_THREADS="2",
    )
    assert_allclose(np.array(output.split(), float), [50_000, 75_000])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_sweep_fits_in_little_memory_and_running_out_is_an_error():
    output = run(
        """
        import resource
        service, rates = qc.Gamma(2, 0.5), np.linspace(0.1, 2, 100_000)
        qc.MG1(rates[:5000], service, capacity=100).number_in_system().mean()
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**25, resource.RLIM_INFINITY))
        print(qc.MG1(rates, service, capacity=100).number_in_system().mean().size)  # 80 MB in all
        try:
            qc.MG1(1, service, capacity=10**7).number_in_system().mean()
        except MemoryError:
            print(qc.MG1(1, service, capacity=1).blocking_probability())
    """,
        QCORE_NUM_THREADS="1",
    )
    assert_allclose(np.array(output.split(), float), [100_000, 0.5])


def test_a_subclass_keeps_its_own_ways_of_being_made():
    class Counted(qc.Gamma):
        made = 0

        def __new__(cls, *arguments):
            cls.made += 1
            return super().__new__(cls)

    class Unit(qc.Gamma):
        def __init__(self, shape):
            super().__init__(shape, scale=1 / shape)

    class Abstract(qc.Gamma, abc.ABC):
        @abc.abstractmethod
        def missing(self): ...

    assert (Counted(2, 3).mean(), Counted.made) == (6, 1)
    assert [Unit(4).var(), Unit(shape=4).var(), *(law.var() for law in map(Unit, [4]))] == [
        0.25
    ] * 3
    with pytest.raises(TypeError, match="abstract"):
        Abstract(2, 3)


def test_making_and_refusing_values_leaks_no_reference():
    rate, service = float("0.125"), qc.Gamma(2, 3)
    before = sys.getrefcount(rate), sys.getrefcount(service), sys.getrefcount(qc.Gamma)
    for _ in range(100):
        qc.MG1(rate, service).waiting_time().var()
        with contextlib.suppress(TypeError):
            qc.Gamma(mean=rate)
        with contextlib.suppress(ValueError):
            qc.MG1(rate, service, capacity=-1)
    assert (sys.getrefcount(rate), sys.getrefcount(service), sys.getrefcount(qc.Gamma)) == before


@pytest.mark.parametrize(
    ("result", "mean", "variance"),
    [
        ("waiting_time", 3, 15),
        ("sojourn_time", 4, 16),
        ("number_in_system", 3, 12),
        ("number_waiting", 2.25, 10.6875),
        ("busy_period", 4, 112),
    ],
)
def test_a_result_with_a_closed_form_mean_has_its_whole_law(result, mean, variance):
    variable = getattr(qc.MG1(0.75, qc.Exponential(mean=1)), result)()
    assert variable.mean() == mean
    assert variable.var() == pytest.approx(variance, rel=1e-13)
    assert variable.mean() == pickle.loads(pickle.dumps(variable)).mean() == mean


def test_nobody_is_present_without_arrivals_whatever_the_vacations():
    queue = qc.MG1(0, qc.Exponential(mean=1), vacation=qc.MultipleVacations(qc.Deterministic(1)))
    assert queue.number_in_system().mean() == queue.number_waiting().mean() == 0


def test_a_subclass_with_its_own_signature_does_not_get_the_remedy_of_its_base():
    class Pair(qc.Exponential):
        def __init__(self, first, second):
            super().__init__(mean=first + second)

    with pytest.raises(TypeError, match=r"'second'$"):
        Pair(1)


class Unit(qc.Gamma):
    def __init__(self, shape, name):
        super().__init__(shape, scale=1 / shape)
        self.name = name


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda x: pickle.loads(pickle.dumps(x))]
)
def test_a_subclass_with_its_own_signature_is_printed_and_copied(duplicate):
    law = duplicate(Unit(4, "lookup"))
    assert (type(law), law.name, law.var()) == (Unit, "lookup", 0.25)
    assert repr(qc.MG1(0.5, law)) == "MG1(0.5, <Unit: Gamma(4, 0.25)>)"


def test_values_that_differ_only_in_an_array_hash_apart():
    processes = [qc.MAP.modulated([1, rate], [[-1, 1], [1, -1]]) for rate in range(2, 30)]
    assert len(set(map(hash, processes))) == len(processes)
    assert hash(qc.Schedule([0, 1], [2])) == hash(qc.Schedule([-0.0, 1], [2.0]))


@pytest.mark.parametrize(
    "make",
    [
        lambda law: qc.MG1(0.1, law),
        lambda law: qc.MGInf(1, law),
        lambda law: qc.GGc(law, qc.Exponential(mean=0.1)),
        lambda law: qc.MMc(1, 1, 2, patience=law),
        lambda law: qc.PriorityMG1([0.1], [law]),
        lambda law: qc.MG1(0.1, qc.Mixture([law], [1]), vacation=qc.Setup(law)),
    ],
)
def test_a_model_keeps_no_array_of_a_scipy_law(make):
    shapes = np.array([1.0, 2.0])
    law = scipy.stats.gamma(shapes)
    model = make(law)
    assert model == make(law)
    shapes *= 2
    assert_allclose(copy.deepcopy(model).waiting_time().mean(), model.waiting_time().mean())


@pytest.mark.parametrize("name", qc.__all__)
def test_inspect_finds_the_source(name):
    item = getattr(qc, name)
    if not (isinstance(item, type) and issubclass(item, Exception)):
        assert re.search(rf"(class|def) {name}\b", inspect.getsource(item))


def test_a_queue_with_a_schedule_has_no_steady_state():
    queue = qc.MMc(qc.Schedule([0, 1], [2]), 1, 5)
    assert queue.is_stable() is False
    with pytest.raises(ValueError, match="Schedule"):
        queue.throughput()
    assert qc.Schedule([0, 1], np.array([2**63], np.uint64)).values == 2.0**63
