"""Loading an agent's class from a user's file or package, into a `ModuleScope` of its own."""

import hashlib
import importlib
import inspect
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from pathlib import Path
from typing import Any

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.module_scope import ModuleScope, is_installed
from tdg_engine.agents.specs import AgentSpec
from tdg_engine.runtime.errors import InputError

_AGENT_METHODS = [name for name, _ in inspect.getmembers(Agent, inspect.isfunction)]
_SCOPE_ATTRIBUTE = "_tdg_module_scope"


class UserClass:
    """The class that a specification names. Calling this makes an agent of it."""

    def __init__(self, spec: AgentSpec) -> None:
        assert spec.path
        self._path, self._options = spec.path, dict(spec.options)
        self._class_name = self._options.pop("class")
        self._module_name, self.scope = _locate(spec.name, spec.path)

    def __call__(self) -> Agent:
        """Call the class with the other options as keywords, their values as text."""
        with reporting_failure(self._path, self.scope.folders), self.scope:
            if self.scope.files.get(self._module_name) == self._path:
                sys.modules.pop(self._module_name, None)  # each agent runs a lone file afresh
            module = importlib.import_module(self._module_name)
            kind = getattr(module, self._class_name, None)
            if not (isinstance(kind, type) and issubclass(kind, Agent)):
                raise InputError(
                    f"{self._path} has no subclass of tdg_engine.Agent called {self._class_name}"
                )
            if self.scope.owns(kind.__module__):
                run_in_scope(kind, self.scope)
            agent = kind(**self._options)
        if self._module_name == _lone_module_name(self._path):
            sys.modules[self._module_name] = module  # lets the caller pickle the agent
        return agent


def run_in_scope(kind: type[Agent], scope: ModuleScope) -> None:
    """Make the methods of `Agent` that `kind` overrides enter `scope` whenever they are called."""
    if vars(kind).get(_SCOPE_ATTRIBUTE) is scope:
        return
    setattr(kind, _SCOPE_ATTRIBUTE, scope)
    for name in _AGENT_METHODS:
        method = inspect.getattr_static(kind, name)
        if inspect.isfunction(method) and method is not getattr(Agent, name):
            setattr(kind, name, _scoped(method, scope))


def scope_of(agent: object) -> ModuleScope | None:
    """Return the scope of an agent, or of its class, if it was loaded from a user's code."""
    return getattr(agent, _SCOPE_ATTRIBUTE, None)


@contextmanager
def reporting_failure(source: object, folders: Sequence[Path]) -> Iterator[None]:
    """Turn a crash into an `InputError` that names the last line run within `folders`."""
    try:
        yield
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        place = str(source)
        for frame in traceback.extract_tb(error.__traceback__)[2:]:  # after our own frames
            file = Path(frame.filename)
            within = [file.relative_to(root) for root in folders if file.is_relative_to(root)]
            # A virtual environment often lies in the same folder as the user's code.
            if within and "site-packages" not in within[0].parts:
                place = f"{file}, line {frame.lineno}"
        raise InputError(f"{place}: {type(error).__name__}: {error}") from error


def _scoped(method: Callable[..., Any], scope: ModuleScope) -> Callable[..., Any]:
    @wraps(method)
    def in_scope(*arguments: Any, **keywords: Any) -> Any:
        with scope:
            return method(*arguments, **keywords)

    return in_scope


def _locate(name: str, path: Path) -> tuple[str, ModuleScope]:
    """Return the name to import for the file at `path`, and a scope in which that works."""
    location = path.parent if path.name == "__init__.py" else path.with_suffix("")
    if name.endswith(".py"):
        parts, folders = _name_within_packages(path), [path.parent]
    else:
        parts, folders = name.split("."), []
    if not parts:
        return _lone_module_name(path), ModuleScope(folders, {_lone_module_name(path): path})
    root = location.parents[len(parts) - 1]
    # Naming the package's file makes it the agent's own even where it is installed.
    top = root / parts[0] / "__init__.py"
    is_shared = parts[0].startswith("tdg_") and is_installed(parts[0])
    files = {parts[0]: top} if top.is_file() and not is_shared else {}
    return ".".join(parts), ModuleScope([*folders, root], files)


def _name_within_packages(path: Path) -> list[str]:
    """Return the parts of a file's dotted name, or nothing if it lies in no package."""
    packages: list[str] = []
    for folder in path.parents:
        if not (folder.name.isidentifier() and (folder / "__init__.py").is_file()):
            break
        packages.insert(0, folder.name)
    if not packages or not path.stem.isidentifier() or packages[0] in sys.stdlib_module_names:
        return []
    return packages if path.stem == "__init__" else [*packages, path.stem]


def _lone_module_name(path: Path) -> str:
    return f"tdg_user_{hashlib.sha256(bytes(path)).hexdigest()[:12]}"
