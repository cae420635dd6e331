"""`tdg-engine`. Each command has a module here, and imports numba only when it runs."""

from tdg_engine.cli import library, probs
from tdg_engine.cli.analyse import analyse
from tdg_engine.cli.convert import convert
from tdg_engine.cli.hint import hint
from tdg_engine.cli.nets import nets
from tdg_engine.cli.plugins import CommandsWithPlugins
from tdg_engine.cli.reproduce import reproduce
from tdg_engine.cli.rollout import rollout
from tdg_engine.cli.train import train
from tdg_engine.runtime.console import make_app, run

app = make_app("Backgammon hints, rollouts, match analysis and training.")
app.info.cls = CommandsWithPlugins
for command in (hint, rollout, analyse, convert, train, nets, reproduce):
    app.command()(command)
app.add_typer(library.app, name="library")
app.add_typer(probs.app, name="probs")


def main() -> None:
    run(app)
