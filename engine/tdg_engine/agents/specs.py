"""Reading `NAME[:key=value,...]`. Nothing is loaded here, so a mistake is reported at once."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import metadata
from pathlib import Path

from tdg_engine.agents.shipped import ALIASES, NET_OPTIONS, NETS_FOLDER, SHIPPED_NETS
from tdg_engine.runtime.errors import InputError, advice, quoted

PLUGIN_GROUP = "tdgammon.agents"

_PLY = ("[1-3]", "1, 2 or 3")
# For each key: the values that it takes, as a pattern and in words.
_BASELINES: dict[str, dict[str, tuple[str, str]]] = {
    "random": {},
    "pubeval": {"ply": ("1", "1")},
    "lookahead": {"ply": _PLY},
}


@dataclass(frozen=True)
class AgentSpec:
    """`path` is set for a user's own file. For a .py file, the option `class` names the agent."""

    name: str
    options: dict[str, str] = field(default_factory=dict)
    path: Path | None = None

    @property
    def is_user_class(self) -> bool:
        return self.path is not None and self.path.suffix == ".py"

    @property
    def is_net(self) -> bool:
        is_shipped = self.name.removesuffix(".npz") in SHIPPED_NETS
        return not self.is_user_class if self.path else is_shipped

    def net_file(self) -> tuple[Path, dict[str, str]]:
        """A net's file, and its options with those that its name implies."""
        if self.path:
            return self.path, self.options
        name = self.name.removesuffix(".npz")
        name, implied = ALIASES.get(name, (name, {}))
        return NETS_FOLDER / f"{name}.npz", implied | self.options

    def from_any_folder(self) -> str:
        """As text that names the same agent wherever it is read."""
        return str(replace(self, name=str(self.path or self.name)))

    def __str__(self) -> str:
        words = [
            value if key == "class" else f"{key}={value}" for key, value in self.options.items()
        ]
        return f"{self.name}:{','.join(words)}" if words else self.name


def parse_agent(text: str, folder: Path = Path()) -> AgentSpec:
    """A file that exists, counting from `folder`, wins over a shipped name."""
    parts = re.fullmatch(r"(.+?\.(?:npz|py)|[^:]*)(?::(.*))?", text.strip(), re.DOTALL)
    assert parts
    name, words = parts[1], [word.strip() for word in re.split("[,:]", parts[2] or "")]
    words = [word for word in words if word]
    path = _existing_file(name, folder)
    if name.endswith(".py"):
        if path is None:
            raise InputError(f"there is no file {quoted(name, 200)}")
        if not words or not words[0].removeprefix("class=").isidentifier():
            raise InputError(f"name the agent's class too, as in {name}:MyAgent")
        return AgentSpec(
            name, {"class": words[0].removeprefix("class=")} | _options(words[1:]), path
        )

    options = _options(words)
    if path or name.removesuffix(".npz") in SHIPPED_NETS:
        check_options(name, options, NET_OPTIONS)
    elif name in _BASELINES:
        check_options(name, options, _BASELINES[name])
    elif name not in (plugins := metadata.entry_points(group=PLUGIN_GROUP).names):
        known = [*_BASELINES, *SHIPPED_NETS, *sorted(plugins)]
        what = "net file" if name.endswith(".npz") else "agent"
        remedy = advice(name.removesuffix(".npz"), known)
        raise InputError(f"there is no {what} {quoted(name, 200)}; {remedy}")
    return AgentSpec(name, options, path)


def _existing_file(name: str, folder: Path) -> Path | None:
    try:
        path = folder / Path(name).expanduser()
        return path.absolute() if path.is_file() else None
    except (OSError, RuntimeError):  # too long for a file name, or `~nobody`
        return None


def _options(words: list[str]) -> dict[str, str]:
    options: dict[str, str] = {}
    for word in words:
        key, _, value = (part.strip() for part in word.partition("="))
        if not (key and value):
            raise InputError(f"write an agent's options as key=value, not {quoted(word)}")
        options[key] = value
    return options


def check_options(
    name: str, options: Mapping[str, str], allowed: Mapping[str, tuple[str, str]]
) -> None:
    for key, value in options.items():
        if key not in allowed:
            remedy = advice(key, allowed) if allowed else "it has none"
            raise InputError(f"{name} has no option {quoted(key)}; {remedy}")
        pattern, in_words = allowed[key]
        if not re.fullmatch(pattern, value):
            raise InputError(f"{key} for {name} must be {in_words}, not {quoted(value)}")
