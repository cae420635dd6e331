"""Reading the text that names an agent. Nothing is loaded, so a mistake is reported at once.

The forms are `NAME[:key=value,...]` for a shipped agent or a net's file, `FILE.py:Class` and
`package.module:Class` for a user's class, and `ubgi:COMMAND` for a program.
"""

import importlib.util
import re
import sys
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cache
from importlib import metadata
from pathlib import Path

from tdg_engine.agents.shipped import ALIASES, NET_OPTIONS, NETS_FOLDER, SHIPPED_NETS
from tdg_engine.runtime.console import say
from tdg_engine.runtime.errors import InputError, advice, quoted

PLUGIN_GROUP = "tdgammon.agents"
UBGI = "ubgi"

# For each option: the values that it takes, as a pattern and in words.
_BASELINES: dict[str, dict[str, tuple[str, str]]] = {
    "random": {},
    "pubeval": {"ply": ("1", "1")},
    "lookahead": {"ply": ("[1-3]", "1, 2 or 3")},
}
_IDENTIFIER = r"[^\W\d]\w*"
_MODULE_AND_CLASS = re.compile(
    rf"({_IDENTIFIER}(?:\.{_IDENTIFIER})*):\s*((?:class=)?{_IDENTIFIER}\s*(?:[,:].*)?)", re.DOTALL
)
# The path of a file may hold a colon, and no other name does.
_NAME_AND_OPTIONS = re.compile(r"(.+?\.(?:npz|py)|[^:]*)(?::(.*))?", re.DOTALL)


@dataclass(frozen=True)
class AgentSpec:
    """An agent's name and options, and the `path` of its file if that is the user's own.

    A user's class has the option `class`. A UBGI engine has `command`, and the `folder` to run in.
    A pickled object or class has the `folders` that it imports from.
    """

    name: str
    options: dict[str, str] = field(default_factory=dict)
    path: Path | None = None

    @property
    def is_user_class(self) -> bool:
        return self.path is not None and self.path.suffix == ".py"

    @property
    def is_pickled(self) -> bool:
        return self.path is not None and "folders" in self.options and not self.is_user_class

    @property
    def is_net(self) -> bool:
        if self.path:
            return not (self.is_user_class or self.is_pickled)
        return self.name.removesuffix(".npz") in SHIPPED_NETS

    @property
    def is_built_in(self) -> bool:
        """Whether the agent is a net or a baseline, and so runs no code or program but ours."""
        return self.is_net or (self.name in _BASELINES and not self.path)

    def net_file(self) -> tuple[Path, dict[str, str]]:
        """Return a net's file, and its options together with those that its name implies."""
        if self.path:
            return self.path, self.options
        name = self.name.removesuffix(".npz")
        name, implied = ALIASES.get(name, (name, {}))
        return NETS_FOLDER / f"{name}.npz", implied | self.options

    def from_any_folder(self) -> str:
        """Return text that names the same file whatever folder it is read in."""
        return str(replace(self, name=str(self.path or self.name)))

    def __str__(self) -> str:
        if self.is_pickled:
            return self.name
        if self.name == UBGI:
            return f"{UBGI}:{self.options['command']}"
        words = [
            value if key == "class" else f"{key}={value}" for key, value in self.options.items()
        ]
        return f"{self.name}:{','.join(words)}" if words else self.name


def parse_agent(text: str | Path, folder: Path = Path()) -> AgentSpec:
    """Read an agent's name, looking for files and packages in `folder`.

    A file that exists wins over a shipped agent of the same name, with a warning.
    """
    if isinstance(text, Path):
        if text.suffix != ".py" and (path := _existing_file(str(text), folder)):
            return AgentSpec(str(text), {}, path)
        text = str(text)
    text = text.strip()
    if text.partition(":")[0] == UBGI:
        return _ubgi_spec(text.partition(":")[2].strip(), folder)
    if (parts := _MODULE_AND_CLASS.fullmatch(text)) and _may_be_module(parts[1], folder):
        return _class_spec(parts[1], _words(parts[2]), _module_file(parts[1], folder))
    parts = _NAME_AND_OPTIONS.fullmatch(text)
    assert parts
    name, words, path = parts[1], _words(parts[2] or ""), _existing_file(parts[1], folder)
    if name.endswith(".py"):
        if path is None:
            raise InputError(f"there is no file {quoted(name, 200)}")
        return _class_spec(name, words, path)
    return _named_spec(name, _options(words), path, folder)


def find_net(name: str) -> Path:
    """Return the file of a shipped net, or else `name` as a path. A file wins, with a warning."""
    if name.removesuffix(".npz") in SHIPPED_NETS:
        return parse_agent(name).net_file()[0]
    return _existing_file(name, Path()) or Path(name)


def with_ply(spec: AgentSpec, ply: str) -> AgentSpec:
    """Return `spec` with another search depth, or raise `InputError` if it cannot take that."""
    if spec.name == UBGI:
        raise InputError("a UBGI engine takes no ply from us; set its depth in its own command")
    if spec.is_built_in:
        check_options(
            spec.name, {"ply": ply}, NET_OPTIONS if spec.is_net else _BASELINES[spec.name]
        )
    return replace(spec, options=spec.options | {"ply": ply})


def check_options(
    name: str, options: Mapping[str, str], allowed: Mapping[str, tuple[str, str]]
) -> None:
    """Refuse any option but those `allowed`, each with its values as a pattern and in words."""
    for key, value in options.items():
        if key not in allowed:
            remedy = advice(key, allowed) if allowed else "it has none"
            raise InputError(f"{name} has no option {quoted(key)}; {remedy}")
        pattern, in_words = allowed[key]
        if not re.fullmatch(pattern, value):
            raise InputError(f"{key} for {name} must be {in_words}, not {quoted(value)}")


def _named_spec(name: str, options: dict[str, str], path: Path | None, folder: Path) -> AgentSpec:
    is_shipped_net = name.removesuffix(".npz") in SHIPPED_NETS
    if path and (is_shipped_net or name in _BASELINES):
        _warn_of_shadowing(name, path)
    if path or is_shipped_net:
        check_options(name, options, NET_OPTIONS)
    elif name in _BASELINES:
        check_options(name, options, _BASELINES[name])
    elif name not in _plugin_names():
        if _existing_file(f"{name.replace('.', '/')}.py", folder):
            raise InputError(f"name the agent's class too, as in {name}:MyAgent")
        kind = "net file" if name.endswith(".npz") else "agent"
        raise InputError(f"there is no {kind} {quoted(name, 200)}; {_remedy(name)}")
    return AgentSpec(name, options, path)


def _class_spec(name: str, words: list[str], path: Path) -> AgentSpec:
    class_name = words[0].removeprefix("class=") if words else ""
    if not class_name.isidentifier():
        raise InputError(f"name the agent's class too, as in {name}:MyAgent")
    return AgentSpec(name, {"class": class_name} | _options(words[1:]), path)


def _ubgi_spec(command: str, folder: Path) -> AgentSpec:
    if not command:
        raise InputError('give the engine\'s command too, as in "ubgi:python engine.py"')
    return AgentSpec(UBGI, {"command": command, "folder": str(folder.absolute())})


@cache
def _warn_of_shadowing(name: str, path: Path) -> None:
    remedy = f"write ./{name} to mean the file"
    if name.endswith(".npz"):
        remedy += f", or {name.removesuffix('.npz')} for the shipped net"
    say(f"warning: using the file {path}, not the shipped {name}; {remedy}")


def _plugin_names() -> list[str]:
    return sorted(metadata.entry_points(group=PLUGIN_GROUP).names)


def _shipped_names() -> list[str]:
    return [*_BASELINES, *SHIPPED_NETS, *_plugin_names()]


def _remedy(name: str) -> str:
    return advice(name.removesuffix(".npz"), _shipped_names())


def _may_be_module(name: str, folder: Path) -> bool:
    is_file = name.endswith((".py", ".npz")) or _existing_file(name, folder)
    return not is_file and name not in _shipped_names()


def _module_file(name: str, folder: Path) -> Path:
    """Find a module's source without importing it or its packages."""
    relative = name.replace(".", "/")
    for root in _import_roots(name.partition(".")[0], folder):
        for file in (f"{relative}/__init__.py", f"{relative}.py"):
            if path := _existing_file(file, root):
                return path
    raise InputError(f"there is no module {quoted(name, 200)} in {folder.absolute()} or installed")


def _import_roots(package: str, folder: Path) -> Iterator[Path]:
    yield folder
    yield from map(Path, sys.path)
    # An editable install may be found by a hook of its own, and not on the path.
    with suppress(ImportError, ValueError):
        if (found := importlib.util.find_spec(package)) and found.origin:
            origin = Path(found.origin)
            yield origin.parents[1] if found.submodule_search_locations else origin.parent


def _existing_file(name: str, folder: Path) -> Path | None:
    try:
        path = folder / Path(name).expanduser()
        return path.absolute() if path.is_file() else None
    except (OSError, RuntimeError):  # too long for a file name, or `~nobody`
        return None


def _words(text: str) -> list[str]:
    return [word.strip() for word in re.split("[,:]", text) if word.strip()]


def _options(words: list[str]) -> dict[str, str]:
    options: dict[str, str] = {}
    for word in words:
        key, _, value = (part.strip() for part in word.partition("="))
        if not (key and value):
            raise InputError(f"write an agent's options as key=value, not {quoted(word)}")
        options[key] = value
    return options
