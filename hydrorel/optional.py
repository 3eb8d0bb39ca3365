"""WNTR, which is installed only where it has a wheel."""

import importlib

from hydrorel.errors import InputError


def require_wntr(purpose: str) -> None:
    try:
        importlib.import_module("wntr")
    except ImportError as error:
        raise InputError(
            f"{purpose} needs WNTR, which cannot be imported ({error}). It comes with hydrorel on Python "
            "3.11 to 3.13. Elsewhere, `pip install wntr` builds it with a C++ compiler."
        ) from None
