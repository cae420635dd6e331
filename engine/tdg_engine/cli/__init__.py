"""`tdg-engine`. Each command has a module here, and imports numba only when it runs."""

from tdg_engine.cli.nets import nets
from tdg_engine.cli.train import train
from tdg_engine.console import make_app, run

app = make_app("Backgammon hints, rollouts, match analysis and training.")
app.command()(train)
app.command()(nets)


def main() -> None:
    run(app)
