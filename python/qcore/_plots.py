"""Pictures of random variables."""

from typing import Any


def plot_time(time: Any, ax: Any) -> Any:
    raise NotImplementedError


def plot_count(count: Any, ax: Any) -> Any:
    raise NotImplementedError
