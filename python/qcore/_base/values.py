"""The base of all immutable values, and how they are printed, compared and pickled."""

import copy
import functools
import inspect
import operator
import sys
from collections.abc import Iterator, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy import ndarray  # a look in NumPy's namespace is slow


def shown(value: object) -> str:
    """An argument as it would be typed. Long arrays are abridged."""
    if getattr(getattr(value, "dtype", None), "kind", "f") in "mM":
        return shown(np.asarray(value).astype(str))
    if isinstance(value, ndarray):
        if value.size <= 50:
            return repr(value.tolist())
        return np.array2string(value, separator=", ", threshold=0, max_line_width=sys.maxsize)
    if isinstance(value, tuple):
        return f"[{', '.join(map(shown, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{shown(key)}: {shown(item)}' for key, item in value.items())}}}"
    if isinstance(value, np.generic):
        return repr(value.item())
    if (arguments := scipy_arguments(value)) is not None:
        family: Any = getattr(value, "dist", value)
        name = type(family).__name__ if family.name == "Distribution" else family.name
        keywords = getattr(value, "kwds", {})
        parts = (f"{key}=" * (key in keywords) + shown(a) for key, a in arguments.items())
        return f"{name}({', '.join(parts)})"
    # The repr of SciPy's newer distributions spells out NumPy's types.
    return str(value) if type(value).__module__.startswith("scipy.stats") else repr(value)


def scipy_arguments(value: Any) -> dict[str, Any] | None:
    """The arguments of one of SciPy's classic distributions by name, or None if it is not one."""
    family = getattr(value, "dist", value)
    if not hasattr(family, "freeze") or not hasattr(family, "shapes"):
        return None
    names = [*(family.shapes or "").replace(",", " ").split(), "loc", "scale"]
    given = dict(zip(names, getattr(value, "args", ()), strict=False))
    return given | dict(getattr(value, "kwds", {}))


def snapshot(law: Any) -> Any:
    """Laws as a `Value` stores them. One of SciPy's with arrays is copied, as it may share them."""
    if law is None or isinstance(law, Value) or hasattr(law, "_native"):
        return law
    if isinstance(law, list | tuple):
        return tuple(map(snapshot, law))
    if isinstance(law, Mapping):
        return {key: snapshot(item) for key, item in law.items()}
    if not hasattr(law, "support"):
        return law
    given = scipy_arguments(law)
    varying = law.support() if given is None else given.values()
    return copy.deepcopy(law) if any(map(np.ndim, varying)) else law


def _stock_arguments(value: Any) -> dict[str, Any] | None:
    """What tells one of SciPy's own frozen distributions from any other."""
    if (given := scipy_arguments(value)) is None or not hasattr(value, "dist"):
        return None
    name = operator.attrgetter("dist.name")(value)
    stock = getattr(sys.modules["scipy.stats"], name, None)
    return given | {"": name} if type(stock) is type(value.dist) else None


def _hashable(argument: object) -> object:
    """What stands for an argument in a hash. Arguments that are `_same` give equal ones."""
    if isinstance(argument, ndarray) and argument.dtype != object:
        plain = (
            argument.astype(f"{kind}8[s]")
            if (kind := argument.dtype.kind) in "mM"
            else argument + 0.0
        )
        return argument.shape, plain.tobytes()
    if isinstance(argument, tuple):
        return tuple(map(_hashable, argument))
    if isinstance(argument, dict):
        return frozenset((key, _hashable(item)) for key, item in argument.items())
    return argument if isinstance(argument, float | int | str | Value) else None


def _same(a: object, b: object) -> bool:
    if isinstance(a, tuple) and isinstance(b, tuple):
        return len(a) == len(b) and all(map(_same, a, b))
    if isinstance(a, dict) and isinstance(b, dict):
        return a.keys() == b.keys() and all(_same(a[key], b[key]) for key in a)
    if hasattr(a, "_origin") and hasattr(b, "_origin"):  # results, as the calls that gave them
        return _same(a._origin, b._origin)
    if hasattr(a, "__array__") or hasattr(b, "__array__"):
        return np.array_equal(np.asarray(a), np.asarray(b))
    if (stock := _stock_arguments(a)) is not None:
        return _same(stock, _stock_arguments(b))
    return bool(a == b)


def parameter(position: int, doc: str) -> Any:
    """A read-only attribute that gives one of a `Value`'s arguments."""

    def get(self: "Value") -> object:
        argument = self._arguments[position]
        return MappingProxyType(argument) if isinstance(argument, dict) else argument

    return property(get, doc=doc)


class Value:
    """An immutable object that is all in the arguments of its constructor.

    A subclass stores them in `_arguments`, in the order of its signature. They give its repr, its
    equality and its pickle.
    """

    __slots__ = ()
    _arguments: tuple[Any, ...]

    def _given(self) -> Iterator[tuple[str | None, Any]]:
        """The arguments that differ from their defaults, with their names if they need them."""
        declared = _declared(_own_class(type(self))).values()
        for spec, argument in zip(declared, self._arguments, strict=True):
            if spec.default is spec.empty:
                yield (spec.name if spec.kind is spec.KEYWORD_ONLY else None), argument
            elif not _same(argument, spec.default):
                yield spec.name, argument

    def _parameters(self) -> dict[str, Any]:
        """The arguments that may vary from element to element, by name."""
        return dict(zip(_declared(_own_class(type(self))), self._arguments, strict=True))

    def __repr__(self) -> str:
        parts = ", ".join(f"{name}={shown(a)}" if name else shown(a) for name, a in self._given())
        kind, own = type(self), _own_class(type(self))
        if kind.__init__ is own.__init__:
            return f"{kind.__name__}({parts})"
        return f"<{kind.__name__}: {own.__name__}({parts})>"

    def __reduce__(self) -> tuple[Any, ...]:
        given = list(self._given())
        keywords = {name: argument for name, argument in given if name}
        arguments = tuple(argument for name, argument in given if not name)
        return *pickled(self, *arguments, **keywords), getattr(self, "__dict__", None) or None

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and _same(self._arguments, other._arguments)

    def __hash__(self) -> int:
        return hash((type(self), _hashable(self._arguments)))


def _own_class(kind: type[Any]) -> Any:
    """qcore's class, where `kind` may be a user's subclass of it."""
    return next(base for base in kind.__mro__ if base.__module__.startswith("qcore."))


@functools.cache
def _declared(kind: type[Any]) -> Mapping[str, inspect.Parameter]:
    return inspect.signature(kind).parameters


def pickled(value: object, /, *arguments: Any, **keywords: Any) -> tuple[Any, tuple[Any, ...]]:
    """The `__reduce__` of an object that its public class makes of these arguments."""
    own = _own_class(type(value))
    subclass = () if type(value) is own else (type(value),)
    return _unpickled, (own.__name__, arguments, keywords, *subclass)


def _unpickled(name: str, arguments: Any, keywords: Any, subclass: Any = None) -> Any:
    """Pickles name this function and a public class, and so no module that could move."""
    own = getattr(sys.modules["qcore"], name)
    made = own.__new__(subclass or own)
    own.__init__(made, *arguments, **keywords)
    return made
