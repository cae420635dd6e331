"""Finding the code and the data that a user's agent is made of, to hash them or send them away.

They are the files that the agent reads while it loads, the modules that its source imports, and
the files beside that source which it names. Installed libraries are left out.
"""

import ast
import os
import shlex
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path

from tdg_engine import Agent
from tdg_engine.agents.module_scope import is_library_path
from tdg_engine.agents.specs import UBGI, AgentSpec
from tdg_engine.agents.user_classes import scope_of
from tdg_engine.runtime.folders import cache_folder

MAX_FILES_OF_A_FOLDER = 1000  # that an agent's source names

_NOT_INPUT = (".log", ".pyc", ".nbi", ".nbc")  # logs, and the caches of Python and numba
_SYSTEM_FOLDERS = ("/dev", "/etc", "/proc", "/sys")
_LONGEST_FILE_NAME = 200


@dataclass
class OpenedFiles:
    """The files that this process has opened, for reading and for writing."""

    read: set[Path] = field(default_factory=set)
    written: set[Path] = field(default_factory=set)


_watchers: list[OpenedFiles] = []


@contextmanager
def watching_files() -> Iterator[OpenedFiles]:
    """Note every file that Python code opens during the block."""
    _install_hook()
    _watchers.append(OpenedFiles())
    try:
        yield _watchers[-1]
    finally:
        _watchers.pop()


def files_of(spec: AgentSpec, agent: Agent, opened: OpenedFiles) -> list[Path]:
    """Return the user's own files of an agent, given those that were `opened` while it loaded."""
    scope = scope_of(agent)
    folders = scope.folders if scope else []
    named = set(_named_by(spec))
    if spec.name == UBGI:
        folders = [file.parent for file in named]
    found = {
        file
        for file in opened.read
        if (file.suffix == ".npz" or _lies_within(file, folders)) and _is_input(file)
    }
    found |= named
    unread = [file for file in found if file.suffix == ".py"]
    while unread:
        for file in set(_mentioned_in(unread.pop(), folders)) - found:
            found.add(file)
            if file.suffix == ".py":
                unread.append(file)
    return sorted(found - opened.written)


@cache
def _install_hook() -> None:
    """Add the audit hook, once, since Python cannot remove one."""

    def note(event: str, arguments: tuple[object, ...]) -> None:
        if _watchers and event == "open":
            name, _, flags = arguments
            if isinstance(name, str | os.PathLike) and isinstance(flags, int):
                is_written = flags & (os.O_WRONLY | os.O_RDWR)
                files = _watchers[-1].written if is_written else _watchers[-1].read
                files.add(_normalised(Path(os.fsdecode(name))))

    sys.addaudithook(note)


def _named_by(spec: AgentSpec) -> Iterator[Path]:
    """Yield the agent's own file, and the files that its options or its command line name."""
    if spec.name == UBGI:
        words = [word.rpartition("=")[2] for word in shlex.split(spec.options["command"])]
        paths = [_normalised(Path(spec.options["folder"], word)) for word in words]
    elif spec.is_user_class:
        paths = [_normalised(Path(value)) for value in spec.options.values()]
    else:
        paths = []
    yield from filter(_is_input, paths)
    if spec.path:
        yield _normalised(spec.path)


def _mentioned_in(source: Path, folders: list[Path]) -> Iterator[Path]:
    """Yield the modules that a source file imports, even inside a function, and its data files."""
    try:
        tree = ast.parse(source.read_bytes())
    except (OSError, SyntaxError, ValueError):
        return
    packages = [folder for folder in source.parents[:3] if (folder / "__init__.py").is_file()]
    for node in ast.walk(tree):
        paths: Iterable[Path] = ()
        if isinstance(node, ast.Import):
            paths = _modules([alias.name for alias in node.names], folders)
        elif isinstance(node, ast.ImportFrom):
            names = [f"{node.module or ''}.{alias.name}" for alias in node.names]
            roots = source.parents[node.level - 1 : node.level] if node.level else folders
            paths = _modules(names, roots)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            paths = _data_files(node.value, {source.parent, *packages})
        yield from filter(_is_input, paths)


def _modules(names: list[str], roots: Iterable[Path]) -> Iterator[Path]:
    """Yield every file that importing these dotted names might run."""
    for root in roots:
        for name in names:
            path = _normalised(root)
            for part in filter(None, name.split(".")):
                yield from (path / f"{part}.py", path / part / "__init__.py")
                path /= part


def _data_files(text: str, folders: Iterable[Path]) -> Iterator[Path]:
    """Yield the file, or the files of the folder, that a piece of text may name."""
    if not 0 < len(text) < _LONGEST_FILE_NAME:
        return
    for folder in folders:
        path = _normalised(folder / text)
        with suppress(OSError, ValueError):
            if path == folder or not _lies_within(path, [folder]):
                continue
            if path.is_dir():
                inner = islice(path.rglob("*"), MAX_FILES_OF_A_FOLDER)
                yield from (file for file in inner if _lies_within(file, [path]))
            else:
                yield path


def _lies_within(path: Path, folders: Iterable[Path]) -> bool:
    """Return whether `path` is in one of `folders`, and not hidden there as `.git` is."""
    return any(
        path.is_relative_to(folder)
        and not any(part.startswith(".") for part in path.relative_to(folder).parts)
        for folder in map(_normalised, folders)
    )


def _is_input(path: Path) -> bool:
    if path.suffix in _NOT_INPUT or not os.path.isfile(path):  # noqa: PTH113 (it never raises)
        return False
    is_systems = any(map(path.is_relative_to, [*_SYSTEM_FOLDERS, str(cache_folder())]))
    return not (is_systems or is_library_path(path))


def _normalised(path: Path) -> Path:
    """Return an absolute path without `..`. Links are kept, since imports go by them."""
    return Path(os.path.normpath(path.absolute()))
