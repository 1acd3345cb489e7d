"""Packages that only some functions need."""

import importlib
from typing import Any


def require(module: str) -> Any:
    """Import an optional module."""
    return importlib.import_module(module)
