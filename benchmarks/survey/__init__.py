"""Seeded models from the whole parameter space, each held against independent references."""

import time
import warnings
from dataclasses import dataclass

import numpy as np
import qcore as qc

from . import (
    any_arrivals,
    combined,
    infinite_servers,
    many_servers,
    more_queues,
    overlaps,
    priorities,
    rounded,
    setups,
    simulated,
    single_server,
    systems,
)

__all__ = ["case", "outcomes"]

# Each draws a `Case` from a generator of random numbers. The seeds take them in turn.
KINDS = (
    *[single_server.chain_case] * 2,
    *[single_server.embedded_case] * 2,
    *[single_server.identity_case] * 5,
    infinite_servers.infinite_server_case,
    *[rounded.lattice_case] * 2,
    rounded.off_lattice_case,
    setups.setup_case,
    many_servers.erlang_case,
    many_servers.patience_case,
    many_servers.birth_death_case,
    many_servers.schedule_case,
    any_arrivals.phases_case,
    any_arrivals.general_service_case,
    any_arrivals.general_gaps_case,
    any_arrivals.general_laws_case,
    any_arrivals.constant_service_case,
    any_arrivals.rounded_laws_case,
    overlaps.constant_service_case,
    overlaps.regular_gaps_case,
    overlaps.bursts_case,
    priorities.priority_chain_case,
    priorities.conservation_case,
    more_queues.bulk_case,
    more_queues.sharing_case,
    more_queues.triage_case,
    systems.closed_network_case,
    systems.own_chain_case,
    combined.two_times_case,
    combined.fan_out_case,
    combined.histogram_case,
    simulated.simulated_station_case,
    simulated.simulated_bulk_case,
    simulated.simulated_network_case,
)


def case(seed):
    return KINDS[seed % len(KINDS)](np.random.default_rng(seed))


@dataclass(frozen=True)
class Outcome:
    result: str
    is_identity: bool
    smooth: bool
    error: float
    share: float
    """The error over what the promise allows."""
    warning: str | None
    seconds: float

    @property
    def missed(self):
        """Whether the answer broke its promise without a warning."""
        return not self.share <= 1 and self.warning is None

    @property
    def is_needlessly_loud(self):
        """Whether a model with smooth inputs warned, as none should."""
        return self.smooth and self.warning is not None


def outcomes(drawn):
    """Run every check of one model."""
    for check in drawn.checks:
        start = time.perf_counter()
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            error, share = check.promise.errors(*check.compare())
        loud = [str(w.message) for w in caught if w.category is qc.AccuracyWarning]
        seconds = time.perf_counter() - start
        yield Outcome(
            check.result,
            check.is_identity,
            drawn.smooth,
            error,
            share,
            next(iter(loud), None),
            seconds,
        )
