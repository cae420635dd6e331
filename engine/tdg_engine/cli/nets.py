"""`tdg-engine nets`."""

import json
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tdg_engine.agents.shipped import ALIASES, NETS_FOLDER, SHIPPED_NETS
from tdg_engine.runtime.console import printable, progress

if TYPE_CHECKING:
    from tdg_engine.evaluate.net import Net

_CREDIT = "The tdg00 to tdg31 nets are our retraining of Tesauro's designs, not IBM's weights."
_MEASURE_SEED = 2**31 - 1  # no training run's own scores use it


def nets(
    files: Annotated[list[Path] | None, typer.Argument(help="[default: the shipped nets]")] = None,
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
    """List nets with their recipe and measured strength."""
    from tdg_engine.evaluate.net import Net
    from tdg_engine.evaluate.strength import against_pubeval

    shipped = [NETS_FOLDER / f"{name}.npz" for name in SHIPPED_NETS if name not in ALIASES]
    loaded = {path: Net.load(path) for path in files or shipped}
    if measure:
        with progress("Nets measured", len(loaded)) as advance:
            for path, net in loaded.items():
                ppg, error = against_pubeval(net, measure, _MEASURE_SEED)
                score = {"ppg": ppg, "ppg_error": error, "games": measure // 2 * 2}
                loaded[path] = replace(net, about=net.about | {"against_pubeval": score})
                if files:
                    loaded[path].save(path)
                advance(1)
    rows = [_described(path.stem, net) for path, net in loaded.items()]
    if not files:
        for alias, (name, options) in ALIASES.items():
            same_as = f"{name}:" + ",".join(f"{key}={value}" for key, value in options.items())
            original = next(row for row in rows if row["name"] == name)
            rows.append(original | {"name": alias, "same_as": same_as})
        rows.sort(key=lambda row: row["name"])
    if as_json:
        print(json.dumps({"nets": rows}))
        return
    print(f"{'net':<8}{'inputs':<10}{'hidden':<13}{'games':>10}  {'recipe':<22}against Pubeval")
    for row in rows:
        print(printable(_line(row)))
    print("Scores are cubeless points per game at 1-ply, with 95% intervals.")
    if not files:
        print(_CREDIT)


def _described(name: str, net: "Net") -> dict[str, Any]:
    keys = ("recipe", "settings", "seed", "games", "seconds", "against_pubeval")
    design = {"name": name, "encoding": net.encoding, "hidden": net.hidden}
    return design | {key: net.about.get(key) for key in keys}


def _line(row: dict[str, Any]) -> str:
    if "same_as" in row:
        return f"{row['name']:<8}the same as {row['same_as']}"
    design = f"{row['name']:<7} {row['encoding']:<10}{'-'.join(map(str, row['hidden'])):<13}"
    try:
        settings, score = row["settings"], row["against_pubeval"]
        method = "TD" if settings["method"] == "td" else "all-roll"
        recipe = f"{method}({settings['trace_decay']:g}), seed {row['seed']}"
        strength = "not measured"
        if score:
            strength = f"{score['ppg']:+.3f} ± {score['ppg_error']:.3f} ({score['games']:,})"
        return f"{design}{row['games']:>10,}  {recipe:<22}{strength}"
    except (KeyError, TypeError, ValueError):  # another program wrote the file's notes
        return f"{design}{'':>10}  no recipe recorded"
