"""Write the folder 0.1.0, under an install of that release: `python write_files.py FOLDER`.

It reaches into that release's modules to stop each run at an exact step, so no later release can
run it.
"""

import asyncio
import json
import lzma
import os
import shutil
import signal
import sys
import tempfile
from contextlib import chdir, contextmanager, suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from unittest.mock import patch

from program import PASSWORD, PATIENCE, FirstPlay, play
from signatures import exported_signatures
from tdg_bots.tournament.folder import Folder
from tdg_tui.preferences import Preferences

from tdg_bots import resume_tournament, run_tournament
from tdg_engine.cli import app as engine_app
from tdg_engine.learn import runs
from tdg_engine.learn.recipes import RECIPES
from tdg_engine.learn.selfplay import DeepTrainer
from tdg_engine.learn.td import TdTrainer
from tdg_engine.probs.dice_learner import DiceLearner
from tdg_protocol import Clock, Login, OwnServer, Terms, commands, connect, events, extensions
from tdg_server.cli import app as server_app

EXPECTED = Path("expected")


def run(app, command):
    app(command.split(), standalone_mode=False)


def expect(name, facts):
    (EXPECTED / name).write_text(json.dumps(facts, indent=1) + "\n")


@contextmanager
def interrupted(kind, method, at_call):
    """Press Ctrl-C when a method is called for the given time."""
    usual, calls = getattr(kind, method), count(1)

    def counted(*arguments):
        if next(calls) == at_call:
            signal.raise_signal(signal.SIGINT)
        return usual(*arguments)

    with (
        patch.object(kind, method, counted),
        suppress(KeyboardInterrupt, runs.TrainingStoppedError),
    ):
        yield


def write_net():
    run(engine_app, "train tdg00 --hidden 10 --games 20000 --out net.npz")


def write_checkpoints():
    # Only ten games are left, so that another processor's rounding is unlikely to change a play.
    td = "train tdg21 --hidden 8 --games 1010 --out"
    with interrupted(TdTrainer, "advance", at_call=1):
        run(engine_app, f"{td} td.npz")
    shutil.copy("td.checkpoint.npz", EXPECTED)
    run(engine_app, f"{td} {EXPECTED}/td.npz")

    # The command has no flags for the replay memory, which takes 50 MB, or for the pruning net.
    tiny = replace(RECIPES["tdg40"], hidden=(16,), games=40, pruner=16, memory=2048, replays=2)
    with interrupted(DeepTrainer, "advance", at_call=3):
        runs.train("tdg40", tiny, 1, Path("minibatch.npz"), workers=1)

    with interrupted(DiceLearner, "iterate", at_call=2):
        run(engine_app, "probs train backgammon --iterations 2 --games 20 --out probs.npz")

    for large in map(Path, ("minibatch.checkpoint.npz", "probs.checkpoint.npz")):
        Path(f"{large}.xz").write_bytes(lzma.compress(large.read_bytes()))
        large.unlink()


def write_experiment():
    run(engine_app, "reproduce opening-41 --scale 0.002 --out reproduced")
    Path("reproduced/opening-41-quick/plot.png").unlink(missing_ok=True)


def write_tournament():
    agents, settings = ["net.npz", "pubeval", "random"], {"matches": 4, "length": 3, "mat": True}
    with interrupted(Folder, "add", at_call=4), suppress(Exception):
        run_tournament(agents, out="tournament", workers=1, quiet=True, **settings)
    with tempfile.TemporaryDirectory() as scratch:
        copy = shutil.copytree("tournament", Path(scratch, "tournament"))
        expect("tournament.json", resume_tournament(copy, quiet=True).to_json())


def write_client_settings():
    os.environ["TDG_HOME"] = "."
    Preferences(
        server="localhost:4000",
        name="white",
        theme="midnight",
        flipped=True,
        auto_roll=True,
        auto_forced=True,
        auto_bearoff=True,
        tutor=True,
        opponent="club",
        length=7,
    ).save()


async def start_match(white, black, terms):
    white.send(commands.Challenge("black", terms))
    await black.expect(extensions.Invitation)
    black.send(commands.Join("white"))


async def write_server_database():
    with tempfile.TemporaryDirectory() as data:
        async with asyncio.timeout(PATIENCE), OwnServer(Path(data)) as address:
            white, black, banned = [
                await connect(Login(address, name, PASSWORD), create=True)
                for name in ("white", "black", "banned")
            ]
            await banned.close()
            facts = await fill_database(white, black)
            async with await connect(Login(address, "white", PASSWORD)) as white:
                own = await white.expect(events.OwnInfo)
                facts |= {"rating": own.rating, "experience": own.experience}
        run(server_app, f"ban banned --data {data}")
        shutil.copy(Path(data, "tdgammon.db"), "server")
    expect("server.json", facts)


async def fill_database(white, black):
    """Leave a setting, a finished match, a saved match and a message, and return their facts."""
    white.send(commands.Toggle("bell"))
    await white.expect(events.Toggled)

    await start_match(white, black, Terms(3))
    finished, _ = await asyncio.gather(play(white, FirstPlay()), play(black, FirstPlay()))
    white.send(commands.Export(finished.result.id))
    exported = await white.expect(extensions.MatFile)

    def is_in_the_second_game(state):
        match = state.match
        return match.games_played == 1 and match.roll and max(match.position.pip_counts()) < 150

    await start_match(white, black, Terms(5, clock=Clock(3600, 10)))
    saved, _ = await asyncio.gather(
        play(white, FirstPlay(), is_in_the_second_game),
        play(black, FirstPlay(), is_in_the_second_game),
    )
    await black.close()
    white.send(commands.Message("black", "Shall we finish tomorrow? Café at eight."))
    await white.expect(events.MailSent)
    await white.close()

    view, roll = saved.match.view(saved.seat), saved.match.roll
    return {
        "finished": {"id": finished.result.id, "score": finished.result.score},
        "mat": exported.lines,
        "saved": {
            "score": view.score,
            "on_roll": view.on_roll,
            "roll": [roll.first, roll.second],
            "mine": view.position.mine,
            "theirs": view.position.theirs,
        },
    }


if __name__ == "__main__":
    Path(sys.argv[1], EXPECTED).mkdir(parents=True)
    with chdir(sys.argv[1]):
        signatures = [f"{json.dumps(k)}: {json.dumps(v)}" for k, v in exported_signatures().items()]
        (EXPECTED / "signatures.json").write_text("{\n" + ",\n".join(signatures) + "\n}\n")
        Path("server").mkdir()
        asyncio.run(write_server_database())
        write_client_settings()
        write_net()
        write_checkpoints()
        write_experiment()
        write_tournament()
