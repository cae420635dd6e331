"""The command `tdg-engine nets`."""

import json
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import msgspec
import typer

from tdg_engine.agents.shipped import ALIASES, NETS_FOLDER, SHIPPED_NETS
from tdg_engine.agents.specs import find_net
from tdg_engine.runtime.console import columns, progress

if TYPE_CHECKING:
    from tdg_engine.evaluate.net import Net

_CREDIT = "The tdg00 to tdg31 nets are our retraining of Tesauro's designs, not IBM's weights."
_MEASURE_SEED = 2**31 - 1  # no training run's own scores use it
_HEADINGS = ("net", "inputs", "hidden", "games", "minutes", "recipe", "against Pubeval")
_RECORD_KEYS = ("recipe", "settings", "seed", "games", "seconds", "against_pubeval", "parent")


class _Settings(msgspec.Struct):
    method: str
    trace_decay: float = 0.0
    start: str = ""
    teacher: str = ""
    encoding: str = ""
    hidden: int | list[int] = []


class _Score(msgspec.Struct):
    ppg: float
    ppg_error: float
    games: int


class _Training(msgspec.Struct):
    """This is the part of a net's `about` that the table shows."""

    recipe: str
    settings: _Settings
    seed: int
    games: int
    seconds: float
    against_pubeval: _Score | None = None
    parent: dict[str, Any] | None = None


def nets(
    files: Annotated[
        list[str] | None,
        typer.Argument(help="Net files, or names of shipped nets. [default: all shipped nets]"),
    ] = None,
    measure: Annotated[
        int | None,
        typer.Option(
            min=4,
            max=10_000_000,
            metavar="GAMES",
            help="Play Pubeval afresh. The score is recorded in any files that you name.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
) -> None:
    """List nets with their recipe, the nets that they grew from, and their measured strength."""
    from tdg_engine.evaluate.net import Net

    shipped = [NETS_FOLDER / f"{name}.npz" for name in SHIPPED_NETS if name not in ALIASES]
    paths = [find_net(name) for name in files] if files else shipped
    own_files = [find_net(name) for name in files or () if _is_named_as_file(name)]
    loaded = {path: Net.load(path) for path in paths}
    if measure:
        with progress("Nets measured", len(loaded)) as advance:
            for path, net in loaded.items():
                loaded[path] = _measured(net, measure)
                if path in own_files:
                    loaded[path].save(path)
                advance(1)
    rows = [_described(path.stem, net) for path, net in loaded.items()]
    if not files:
        rows = sorted([*rows, *_aliases(rows)], key=lambda row: row["name"])
    if as_json:
        print(json.dumps({"nets": rows}))
        return
    cells = [line for row in rows for line in _table_lines(row)]
    print("\n".join(columns([_HEADINGS, *cells], left=(0, 1, 2, 5, 6))))
    print("Scores are cubeless points per game at 1-ply, with 95% intervals.")
    print("Minutes are processor time, and each line counts only its own run.")
    if not files:
        print(_CREDIT)


def _is_named_as_file(name: str) -> bool:
    return name.removesuffix(".npz") not in SHIPPED_NETS or Path(name).is_file()


def _measured(net: "Net", games: int) -> "Net":
    from tdg_engine.evaluate.strength import against_pubeval

    ppg, error = against_pubeval(net, games, _MEASURE_SEED)
    score = {"ppg": ppg, "ppg_error": error, "games": games // 2 * 2}
    return replace(net, about=net.about | {"against_pubeval": score})


def _described(name: str, net: "Net") -> dict[str, Any]:
    design = {"name": name, "encoding": net.encoding, "hidden": net.hidden}
    return design | {key: net.about.get(key) for key in _RECORD_KEYS}


def _aliases(rows: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for alias, (name, options) in ALIASES.items():
        same_as = f"{name}:" + ",".join(f"{key}={value}" for key, value in options.items())
        original = next(row for row in rows if row["name"] == name)
        yield original | {"name": alias, "same_as": same_as}


def _table_lines(row: dict[str, Any]) -> Iterator[tuple[str, ...]]:
    """Yield the cells of a net's line, and of a line for each net that it descends from."""
    if "same_as" in row:
        yield row["name"], "", "", "", "", f"the same as {row['same_as']}", ""
        return
    name, training = row["name"], _training(row)
    yield name, row["encoding"], _sizes(row["hidden"]), *_training_cells(name, training)
    while training and training.parent is not None:
        name = Path(training.settings.start or training.settings.teacher).stem
        training = _training(training.parent)
        settings = training.settings if training else _Settings("")
        design = settings.encoding, _sizes(settings.hidden)
        yield f"  from {name}", *design, *_training_cells(name, training)


def _training(about: dict[str, Any]) -> _Training | None:
    try:
        return msgspec.convert(about, _Training)
    except msgspec.ValidationError:  # Another program wrote the file's notes.
        return None


def _training_cells(name: str, training: _Training | None) -> tuple[str, ...]:
    if training is None:
        return "", "", "no recipe recorded", ""
    decay, score = training.settings.trace_decay, training.against_pubeval
    methods = {"td": f"TD({decay:g})", "minibatch": f"all-roll({decay:g})", "probs": "PROBS"}
    method = methods.get(training.settings.method, training.settings.method)
    recipe = f"{method}, seed {training.seed}"
    return (
        f"{training.games:,}",
        f"{training.seconds / 60:,.1f}",
        recipe if training.recipe == name else f"{training.recipe}: {recipe}",
        f"{score.ppg:+.3f} ± {score.ppg_error:.3f} ({score.games:,})" if score else "not measured",
    )


def _sizes(hidden: int | list[int]) -> str:
    return str(hidden) if isinstance(hidden, int) else "-".join(map(str, hidden))
