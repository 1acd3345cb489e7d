"""Any Markov chain that a user can describe."""

from __future__ import annotations

import array
import math
import reprlib
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._base.arguments import (
    Array,
    array_of,
    one_number,
    optional,
    real,
)
from .._base.values import pickled
from .._core import chains as _chains
from .._variables.random_variable import Count, Time


class MarkovChain:
    """A Markov chain in continuous time, with up to five million states.

    Parameters
    ----------
    generator : array_like or sparse array, shape (n, n)
        The rates among the states 0, 1, ... The diagonal is never read, so a stochastic matrix
        gives its own steady state too. `explore` makes a chain from a function.

    Examples
    --------
    >>> import qcore as qc
    >>> machine = qc.MarkovChain([[0, 1], [9, 0]])
    >>> machine.probabilities(), machine.passage_time([0], initial=1).mean()
    (array([0.9, 0.1]), 0.111...)
    """

    __slots__ = ("_moves", "_native", "_places", "_states")

    def __init__(self, generator: Any) -> None:
        moves: tuple[Any, ...]
        if hasattr(generator, "tocoo"):
            entries = generator.tocoo(copy=True)
            shape, moves = (
                entries.shape,
                (entries.row, entries.col, real("generator", entries.data)),
            )
        else:
            dense = array_of("generator", generator, 2)
            shape, moves = dense.shape, (*dense.nonzero(), dense[dense.nonzero()])
        if len(shape) != 2 or shape[0] != shape[1]:
            raise ValueError(f"generator must be square, got shape {shape}")
        self.__setstate__((range(shape[0]), moves))

    def __setstate__(self, state: tuple[Sequence[Hashable], tuple[Any, Any, Any]]) -> None:
        self._states, self._moves = state
        self._native = _chains.chain(len(self._states), *self._moves)
        self._places: dict[Hashable, int] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        # A dense generator could not hold it, and a sparse one would need SciPy.
        return *pickled(self, [[0]]), (self._states, self._moves)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {len(self._states)} states>"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, MarkovChain) or self._states != other._states:
            return False
        return all(map(np.array_equal, self._moves, other._moves))

    def __hash__(self) -> int:
        return hash((len(self._states), float(np.nansum(self._moves[2]))))

    @classmethod
    def explore(
        cls, start: Hashable, transitions: Callable[[Any], Iterable[tuple[Hashable, float]]]
    ) -> MarkovChain:
        """Return the chain on all the states that `start` leads to.

        Parameters
        ----------
        start : hashable
        transitions : callable
            From a state, it gives or yields pairs of a next state and a rate. Zero rates are
            skipped, and repeats add up.

        Examples
        --------
        >>> import qcore as qc
        >>> queue = qc.MarkovChain.explore(0, lambda n: [(n + 1, 1 * (n < 3)), (n - 1, n)])
        >>> queue.states, queue.count(lambda n: n).pmf(3)
        ((0, 1, 2, 3), 0.0625)
        """
        states, places = [start], {start: 0}
        sources, targets, rates = array.array("q"), array.array("q"), array.array("d")
        for source, state in enumerate(states):
            found = transitions(state)
            for target, rate in found.items() if isinstance(found, Mapping) else found or ():
                if not 0 <= rate < math.inf and target != state:
                    raise ValueError(
                        f"the rate from {state!r} to {target!r} must be finite and nonnegative, "
                        f"got {rate}"
                    )
                if rate:
                    if (place := places.setdefault(target, len(states))) == len(states):
                        states.append(target)
                    sources.append(source)
                    targets.append(place)
                    rates.append(float(rate))
            if len(states) > _chains.max_states:
                raise ValueError(
                    f"explore stops at its limit of {_chains.max_states} states, and has come to "
                    f"{reprlib.repr(states[-1])}: bound the chain, or use QBD if its levels repeat"
                )
        chain = object.__new__(cls)
        chain.__setstate__((tuple(states), (np.array(sources), np.array(targets), np.array(rates))))
        chain._places = places
        return chain

    @property
    def states(self) -> Sequence[Any]:
        """The states in order. Those of `explore` have its start first."""
        return self._states

    def _place(self, name: str, state: Any) -> int:
        if self._places is None:
            self._places = {own: place for place, own in enumerate(self._states)}
        try:
            return self._places[state]
        except (KeyError, TypeError):
            message = f"{name} must be a state of the chain, got {reprlib.repr(state)}"
            raise ValueError(message) from None

    def _start(self, initial: Any, t: object = 0) -> dict[int, float]:
        """The core's form of `initial`. With no `t`, it checks that there is one steady state."""
        if t is None and initial is not None:
            raise ValueError(f"initial applies only with t, got {reprlib.repr(initial)} alone")
        if t is None and len(closed := self._native.closed_classes()) > 1:
            one, other = (repr(self._states[place]) for place in closed[:2])
            raise ValueError(
                f"the chain has no one steady state, since the states {one} and {other} lie in "
                "different closed classes"
            )
        if initial is None:
            return {0: 1}
        if not isinstance(initial, Mapping):
            return {self._place("initial", initial): 1}
        return {self._place("initial", s): one_number("initial", p) for s, p in initial.items()}

    def probabilities(self, t: ArrayLike | None = None, initial: Any = None) -> Array:
        """Return the probability of each state, on the last axis.

        Parameters
        ----------
        t : array_like, optional
            By default, the steady state.
        initial : state or mapping, optional
            A state, by default the first, or states with their probabilities.
        """
        start = self._start(initial, t)
        return self._native.steady() if t is None else self._native.at(real("t", t), start)

    def count(
        self, function: Callable[[Any], int], t: ArrayLike | None = None, initial: Any = None
    ) -> Count:
        """Return the law of a function of the state, whose values are whole numbers from 0.

        Parameters
        ----------
        function : callable
        t, initial
            As for `probabilities`.
        """
        values = np.array([function(state) for state in self._states])
        values = array_of(
            "the values of function", values + 0 if values.dtype == bool else values, 1
        )
        return self._count(values, optional("t", t), self._start(initial, t))

    def _count(self, values: Array, t: Any, start: dict[int, float]) -> Count:
        """Pickles name this method, since a function may have none."""
        origin = (self, "_count", {"values": values, "t": t, "start": start})
        return _ChainCount(self._native.count(values, t, start), origin)

    def passage_time(
        self, targets: Collection[Any] | Callable[[Any], bool], initial: Any = None
    ) -> Time:
        """Return the time to reach any of some states. It is infinite if they are never reached.

        Parameters
        ----------
        targets : collection or callable
            The states, or a predicate that picks them.
        initial : state or mapping, optional
            A state, by default the first, or states with their probabilities.
        """
        if callable(targets):
            targets = [state for state in self._states if targets(state)]
        elif not isinstance(targets, Iterable) or (
            isinstance(targets, str | tuple) and targets in self._states
        ):
            raise TypeError(f"targets must be a collection of states, such as [{targets!r}]")
        chosen = list(targets)
        places = [self._place("each of targets", state) for state in chosen]
        if (
            places
            and isinstance(chosen[0], bool | np.bool_)
            and type(self._states[places[0]]) is int
        ):
            raise TypeError("targets must be states, got a mask; use numpy.flatnonzero(mask)")
        start = dict(initial) if isinstance(initial, Mapping) else initial
        origin = (self, "passage_time", {"targets": chosen, "initial": start})
        return _ChainTime(self._native.passage_time(places, self._start(initial)), origin)


class _ChainCount(Count):
    __slots__ = ()

    def __repr__(self) -> str:
        chain, _, keywords = self._origin
        return f"{chain!r}.count(...)" if keywords["t"] is None else f"{chain!r}.count(..., t=...)"

    def _parameters(self) -> dict[str, Any]:
        return {"t": self._origin[2]["t"]}


class _ChainTime(Time):
    __slots__ = ()

    def __repr__(self) -> str:
        chain, _, keywords = self._origin
        return f"{chain!r}.passage_time({reprlib.repr(keywords['targets'])})"
