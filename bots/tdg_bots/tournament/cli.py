"""The `tdg-tournament` command."""

import json
import signal
import sys
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from tdg_bots.tournament.play.debugging import FirstFaultError
from tdg_bots.tournament.reports.live import live_table
from tdg_bots.tournament.runner import report_tournament, resume_tournament, run_tournament
from tdg_bots.tournament.scoring.results import Results
from tdg_bots.tournament.scoring.tables import summary
from tdg_engine import InputError
from tdg_engine.runtime import console
from tdg_engine.runtime.errors import quoted

app = console.make_app("Tournaments between backgammon agents, with honest error bars.")

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The tournament's folder.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]
Workers = Annotated[int | None, typer.Option(help="Matches at once. [default: all cores]")]
Server = Annotated[str | None, typer.Option(metavar="HOST:PORT|own", help="Play through a server.")]
Cluster = Annotated[str | None, typer.Option(metavar="URL", help="Play on a Dask cluster.")]
Mqtt = Annotated[str | None, typer.Option(metavar="URL", help="Publish standings to a broker.")]
Debug = Annotated[
    bool, typer.Option("--debug", help="Play in one process, and stop at an agent's first fault.")
]


@app.command()
def run(
    agents: Annotated[
        list[str],
        typer.Argument(
            metavar="AGENT... | FILE.toml",
            help="Such as tdg21:ply=2, my_bot.py:MyAgent, ubgi:COMMAND or login:NAME.",
        ),
    ],
    matches: Annotated[int | None, typer.Option(help="For each pairing. [default: 20]")] = None,
    length: Annotated[int | None, typer.Option(help="0 is one money game. [default: 5]")] = None,
    cubeless: Annotated[bool, typer.Option("--cubeless", help="Play without the cube.")] = False,
    jacoby: Annotated[bool, typer.Option("--jacoby", help="In money games.")] = False,
    gauntlet: Annotated[
        bool, typer.Option("--gauntlet", help="The first against the rest.")
    ] = False,
    format: Annotated[
        str | None,
        typer.Option(metavar="round-robin|swiss|knockout", help="[default: round-robin]"),
    ] = None,
    rounds: Annotated[
        int | None, typer.Option(help="Of a Swiss. [default: as many as a knockout has]")
    ] = None,
    seed: Annotated[int | None, typer.Option(help="[default: 1]")] = None,
    luck: Annotated[
        bool | None,
        typer.Option("--luck/--no-luck", help="Adjust for luck. [default: up to 1,000 matches]"),
    ] = None,
    pr: Annotated[
        bool, typer.Option("--pr", help="Judge every decision, and list the worst errors.")
    ] = False,
    sprt: Annotated[
        str | None, typer.Option(metavar="ELO0,ELO1", help="Play until either lead is shown.")
    ] = None,
    move_seconds: Annotated[
        float | None, typer.Option(help="A slower decision forfeits. [default: 30]")
    ] = None,
    mat: Annotated[bool, typer.Option("--mat", help="Keep every match as a .mat file.")] = False,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="A new folder.")] = None,
    workers: Workers = None,
    server: Server = None,
    cluster: Cluster = None,
    mqtt: Mqtt = None,
    debug: Debug = False,
    as_json: Json = False,
) -> None:
    """Play a round-robin, a gauntlet, a Swiss or a knockout."""
    is_file = len(agents) == 1 and agents[0].lower().endswith(".toml")
    play = partial(
        run_tournament,
        Path(agents[0]) if is_file else agents,
        matches=matches,
        length=length,
        cubeless=cubeless or None,
        jacoby=jacoby or None,
        gauntlet=gauntlet or None,
        format=format,
        rounds=rounds,
        seed=seed,
        luck=luck,
        pr=pr or None,
        sprt=_numbers(sprt) if sprt else None,
        move_seconds=move_seconds,
        mat=mat or None,
        out=out,
        workers=workers,
        server=server,
        cluster=cluster,
        mqtt=mqtt,
        debug=debug or None,
    )
    _play_and_print(play, as_json)


@app.command()
def resume(
    folder: Folder,
    allow_changes: Annotated[
        bool, typer.Option("--allow-changes", help="Go on although an agent has been edited.")
    ] = False,
    workers: Workers = None,
    server: Server = None,
    cluster: Cluster = None,
    mqtt: Mqtt = None,
    debug: Debug = False,
    as_json: Json = False,
) -> None:
    """Finish a tournament that was stopped."""
    venue = {"workers": workers, "server": server, "cluster": cluster, "mqtt": mqtt, "debug": debug}
    _play_and_print(
        lambda: resume_tournament(folder, allow_changes=allow_changes, quiet=False, **venue),
        as_json,
    )


@app.command()
def report(folder: Folder, as_json: Json = False) -> None:
    """Print the results so far, and write the JSON, CSV and HTML files again."""
    _print(report_tournament(folder), as_json)


@app.command()
def watch(
    url: Annotated[str, typer.Argument(help="Such as mqtt://localhost.")],
    once: Annotated[bool, typer.Option("--once", help="End with the first finished one.")] = False,
    as_json: Json = False,
) -> None:
    """Show the standings that tournaments publish with --mqtt, until Ctrl-C."""
    import asyncio

    with suppress(KeyboardInterrupt):
        asyncio.run(_watch(url, once, as_json))


async def _watch(url: str, once: bool, as_json: bool) -> None:
    from tdg_bots.tournament.reports.feed import standings_from
    from tdg_protocol.mqtt import Broker

    broker = Broker.parse(url)
    console.say(f"Watching for standings at {broker.address}")
    with live_table(plain_seconds=0) as show:
        async for results in standings_from(broker):
            if as_json:
                print(json.dumps(results), flush=True)
            elif results.get("finished"):
                print(
                    console.printable(results["name"]), *summary(results), "", sep="\n", flush=True
                )
            else:
                show(results)
            if once and results.get("finished"):
                return


def _numbers(text: str) -> list[float]:
    try:
        return [float(word) for word in text.split(",")]
    except ValueError:
        raise InputError(f"--sprt takes two numbers, such as 0,20, not {quoted(text)}") from None


def _play_and_print(play: Callable[[], Results], as_json: bool) -> None:
    try:
        # With --debug the agents print in this process, and must not spoil the JSON.
        with redirect_stdout(sys.stderr if as_json else sys.stdout):
            results = play()
    except FirstFaultError as fault:
        details = fault.file.read_text("utf-8") if fault.file and fault.file.exists() else fault
        print(f"\n{details}", file=sys.stderr)
        raise typer.Exit(1) from None
    _print(results, as_json)


def _print(results: Results, as_json: bool) -> None:
    print(json.dumps(results.to_json()) if as_json else results)
    if results.folder:
        if results.forfeits and (results.folder / "forfeits").is_dir():
            console.say(f"The forfeits' positions and tracebacks: {results.folder / 'forfeits'}")
        console.say(f"Report: {results.folder / 'report.html'}")


def main() -> None:
    signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    console.run(app)
