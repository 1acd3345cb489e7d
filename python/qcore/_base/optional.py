"""Packages that only some functions need."""

import importlib
from typing import Any


def require(module: str) -> Any:
    """Import an optional module, or say how to install its package."""
    package = module.partition(".")[0]
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        if (error.name or "").partition(".")[0] != package:
            raise  # it is installed, and lacks something of its own
        # The package is named, and not an extra of qcore's: that name on PyPI is another project.
        raise ModuleNotFoundError(
            f"this needs the optional package {package}. "
            f"Install it with: python -m pip install {package}",
            name=package,
        ) from None
