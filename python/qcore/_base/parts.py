"""Results for one class or one station of a whole."""

import functools
import operator
from collections.abc import Hashable
from typing import Any, TypeAlias

Path: TypeAlias = tuple[tuple[str, Hashable], ...]
"""The steps from a whole to a part of it: an attribute such as "classes", and a key in that."""


class HasParts:
    __slots__ = ()

    def _part(self, path: Path) -> Any:
        """Pickles name this method."""
        return functools.reduce(lambda whole, step: getattr(whole, step[0])[step[1]], path, self)


def pickled_part(whole: HasParts, path: Path) -> tuple[Any, ...]:
    return operator.methodcaller("_part", path), (whole,)


def shown_path(path: Path) -> str:
    return "".join(f".{attribute}[{key!r}]" for attribute, key in path)
