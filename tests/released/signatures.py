"""A description of what the packages export, by which one release is compared with another."""

import inspect
from enum import Enum
from importlib import import_module

PACKAGES = ("tdg_engine", "tdg_protocol", "tdg_bots")

# Only `connect` builds a Client, and only a Client uses the last field of a Login.
_INTERNAL_CONSTRUCTORS = {"Client"}
_INTERNAL_PARAMETERS = {"witness"}


def exported_signatures():
    """Map the dotted name of everything exported to its parameters, or None if it takes none."""
    found = {}
    for package in map(import_module, PACKAGES):
        for name in package.__all__:
            _describe(f"{package.__name__}.{name}", getattr(package, name), found)
    return found


def parameters(value):
    """Return the names that a callable takes by position, in order, and those it takes by name."""
    taken = [
        parameter
        for parameter in inspect.signature(value).parameters.values()
        if parameter.name not in _INTERNAL_PARAMETERS
    ]
    return {
        "positional": [one.name for one in taken if one.kind is one.POSITIONAL_OR_KEYWORD],
        "keyword": [one.name for one in taken if one.kind is one.KEYWORD_ONLY],
    }


def _describe(name, value, found):
    found[name] = None
    if inspect.ismodule(value):
        for member, kind in inspect.getmembers(value, inspect.isclass):
            if kind.__module__.startswith(value.__name__) and not member.startswith("_"):
                _describe(f"{name}.{member}", kind, found)
    elif inspect.isclass(value):
        is_built_by_users = not issubclass(value, Enum | Exception)
        if is_built_by_users and value.__name__ not in _INTERNAL_CONSTRUCTORS:
            found[name] = parameters(value)
        members = {*vars(value), *getattr(value, "__members__", ())}
        for member in sorted(members - _INTERNAL_PARAMETERS):
            if not member.startswith("_"):
                attribute = getattr(value, member)
                is_method = inspect.isfunction(attribute) or inspect.ismethod(attribute)
                found[f"{name}.{member}"] = parameters(attribute) if is_method else None
    elif inspect.isfunction(value):
        found[name] = parameters(value)
