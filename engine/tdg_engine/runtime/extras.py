"""Importing a library that only one of our optional extras installs."""

from importlib import import_module
from types import ModuleType

from tdg_engine.runtime.errors import InputError


def require_extra(module: str, extra: str, purpose: str) -> ModuleType:
    """Import `module`, or say in one line how to install the extra that `purpose` needs."""
    try:
        return import_module(module)
    except ImportError:
        raise InputError(
            f"{purpose} needs {module.partition('.')[0]}: install tdgammon with its [{extra}] "
            f"extra, as in pip install 'tdgammon[{extra}]'"
        ) from None
