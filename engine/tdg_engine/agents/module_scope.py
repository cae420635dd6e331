"""Giving a user's agent modules of its own, so that two agents can each have a `util.py`.

Python keeps one table of modules for a whole process. A `ModuleScope` puts its own modules into
that table while its agent runs and takes them out afterwards, so `import`, `importlib` and
`pickle` work inside the agent as they would in a process of its own. Installed libraries are
shared. If two scopes are entered on two threads at once, both import from the later one.
"""

import importlib.util
import os
import site
import sys
import sysconfig
import threading
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pathlib import Path
from types import CodeType, ModuleType
from typing import ClassVar

_OUR_PACKAGES = frozenset(
    {"tdg_bench", "tdg_bots", "tdg_engine", "tdg_protocol", "tdg_server", "tdg_tui"}
)


class ModuleScope:
    """The modules that one agent imports from its `folders`. Use it as a context manager.

    `files` gives the source of top-level modules that cannot be found by their names alone.
    """

    _lock: ClassVar = threading.RLock()
    _entered: ClassVar[list["ModuleScope"]] = []
    _current: ClassVar["ModuleScope | None"] = None
    # These stay on `sys.path` for an agent's code that runs outside its scope, such as a thread.
    _lent_folders: ClassVar[set[str]] = set()

    def __init__(self, folders: Sequence[Path], files: Mapping[str, Path] | None = None) -> None:
        self.files = dict(files or {})
        self._folders: list[str] = []
        self._top_names = set(self.files)
        self._modules: dict[str, ModuleType] = {}
        self._imported: set[str] = set()
        self._hidden_modules: dict[str, ModuleType] = {}
        self._outer_path: list[str] = []
        self._inner_path: list[str] = []
        self._clashes: tuple[int, list[str]] = (0, [])
        importlib.invalidate_caches()
        self._add_folders(map(str, folders))
        lent = [folder for folder in self._folders if folder not in sys.path]
        self._lent_folders.update(lent)
        sys.path += lent

    @property
    def folders(self) -> list[Path]:
        """The folders that the agent imports from, with any that it has added to `sys.path`."""
        return [Path(folder).absolute() for folder in self._folders]

    def owns(self, module_name: str) -> bool:
        """Return whether the module of this name is the agent's own and not a shared one."""
        return module_name.partition(".")[0] in self._top_names

    def __reduce__(self) -> tuple[type["ModuleScope"], tuple[list[Path], dict[str, Path]]]:
        """Pickle the scope as a new one for the same folders, with nothing imported yet."""
        return ModuleScope, (self.folders, self.files)

    def __enter__(self) -> None:
        with self._lock:
            self._entered.append(self)
            self._switch_to_latest()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            del self._entered[-1 - self._entered[::-1].index(self)]
            self._switch_to_latest()

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """Find a module of the agent's own. Python calls this while the scope is entered."""
        self._adopt_new_folders()
        if not self.owns(name):
            return None
        if file := self.files.get(name):
            # As a package, a lone file can use relative imports too.
            spec = importlib.util.spec_from_file_location(
                name, file, submodule_search_locations=[str(file.parent)]
            )
        else:
            spec = PathFinder.find_spec(name, path or [*self._folders, *sys.path])
        if spec and spec.origin and isinstance(spec.loader, SourceFileLoader):
            spec.loader = _UncachedLoader(name, spec.origin)
        self._imported.add(name)
        return spec

    @classmethod
    def _switch_to_latest(cls) -> None:
        latest = cls._entered[-1] if cls._entered else None
        if latest is not cls._current:
            if cls._current:
                cls._current._take_out()
            cls._current = latest
            if latest:
                latest._put_in()

    def _put_in(self) -> None:
        self._hidden_modules = _removed(self._clashing_names())
        sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        self._outer_path = sys.path.copy()
        shared = [folder for folder in sys.path if folder not in self._lent_folders]
        self._inner_path = shared + self._folders
        sys.path[:] = self._inner_path

    def _take_out(self) -> None:
        self._adopt_new_folders()
        lent_meanwhile = [folder for folder in sys.path if folder in self._lent_folders]
        sys.path[:] = dict.fromkeys(self._outer_path + lent_meanwhile)
        sys.meta_path.remove(self)
        self._modules = _removed(self._imported)
        sys.modules.update(self._hidden_modules)

    def _clashing_names(self) -> list[str]:
        """Return the modules that the rest of the process has imported under the agent's names."""
        if self._clashes[0] != len(sys.modules):  # searching the table at every call would be slow
            self._clashes = len(sys.modules), list(filter(self.owns, list(sys.modules)))
        return self._clashes[1]

    def _adopt_new_folders(self) -> None:
        """Make the folders that the agent has put on `sys.path` its own."""
        if sys.path != self._inner_path:
            known = {*self._inner_path, *self._lent_folders}
            self._add_folders(str(folder) for folder in sys.path if folder not in known)
            self._inner_path = sys.path.copy()

    def _add_folders(self, folders: Iterable[str]) -> None:
        added = [folder for folder in dict.fromkeys(folders) if folder not in self._folders]
        self._folders = added + self._folders
        for folder in added:
            self._top_names.update(name for name in _names_in(folder) if not is_installed(name))
        self._clashes = (0, [])


def is_installed(module_name: str) -> bool:
    """Return whether a module belongs to Python, to tdgammon or to an installed library."""
    return module_name.partition(".")[0] in _installed_names()


def is_library_path(path: Path) -> bool:
    """Return whether a file or folder is part of Python, of tdgammon or of an installed library."""
    if not _OUR_PACKAGES.union(("site-packages", "dist-packages")).isdisjoint(path.parts):
        return True
    return path.is_relative_to(sysconfig.get_path("stdlib"))


@cache
def _installed_names() -> frozenset[str]:
    folders = [*site.getsitepackages(), site.getusersitepackages()]
    libraries = [name for folder in folders if folder in sys.path for name in _names_in(folder)]
    return frozenset({"__main__", *_OUR_PACKAGES, *sys.stdlib_module_names, *libraries})


def _names_in(folder: str) -> list[str]:
    """Return the names of the modules and packages that a folder may hold."""
    with suppress(OSError), os.scandir(folder or os.curdir) as entries:
        return [
            entry.name.partition(".")[0]
            for entry in entries
            if entry.name.endswith((".py", ".so")) or (entry.name.isidentifier() and entry.is_dir())
        ]
    return []


def _removed(names: Iterable[str]) -> dict[str, ModuleType]:
    return {name: sys.modules.pop(name) for name in names if name in sys.modules}


class _UncachedLoader(SourceFileLoader):
    """Compiles the source each time, since Python's cache misses an edit within the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)
