"""`tdg-bench`. Each benchmark has a module here, and loads what it needs only when it runs."""

import typer

from tdg_bench.analysis import analysis
from tdg_bench.engine import engine
from tdg_bench.hints import hints
from tdg_bench.levels import levels
from tdg_bench.library import library
from tdg_bench.server import kills, server
from tdg_bench.tournament import tournament
from tdg_bench.visitors import visitors
from tdg_engine.runtime.console import make_app, run

app = make_app("Measure speed and strength on this machine, which should be otherwise idle.")
app.command()(engine)
app.command()(levels)
app.command()(analysis)
app.command()(hints)
app.command()(library)
app.command()(tournament)
app.command()(server)
app.command()(kills)
app.command()(visitors)


@app.callback(invoke_without_command=True)
def _engine_by_default(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        engine()


def main() -> None:
    run(app)
