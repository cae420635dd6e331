"""The code in the bot author's pages, and the example that runs a bot."""

import asyncio
import re
import runpy
import sys
from pathlib import Path

from tdg_engine.agents.match_driver import play_match
from tdg_engine.rules import actions
from tdg_protocol import Terms
from tests.bots.bot.test_bot import challenge, wait_until_ready
from tests.commands import engine
from tests.server.harness import PATIENCE, play_out

ROOT = Path(__file__).parents[2]


def python_blocks(page):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(r"```python\n(.*?)```", text, re.DOTALL)


def test_the_tutorials_agents_do_what_it_says(tmp_path):
    builder, doubler, _ = python_blocks("tutorials/bot-author.md")
    (file := tmp_path / "my_bot.py").write_text(builder + doubler)
    assert engine("hint", "4HPwATDgc/ABMA", 31, "--agent", f"{file}:Builder").stdout == "8/5 6/5\n"
    record = play_match(f"{file}:Doubler", f"{file}:Builder", 7, seed=1)
    assert actions.Double(0) in record.actions
    assert actions.Double(1) not in record.actions


def test_the_pettingzoo_loop_plays_a_whole_game(tmp_path):
    (file := tmp_path / "loop.py").write_text(python_blocks("bridges.md")[0])
    assert runpy.run_path(str(file))["reward"] in (-3, -2, -1, 1, 2, 3)


async def test_the_example_bot_plays_a_match_and_reports_it(club, seeded_dice):
    alice = await club.client("alice")
    example = await asyncio.create_subprocess_exec(
        sys.executable,
        ROOT / "examples" / "run_a_bot.py",
        str(club.address),
        stdout=asyncio.subprocess.PIPE,
    )
    try:
        await wait_until_ready(alice, "Hitter")
        finished = await play_out(alice, await challenge(alice, Terms(1), "Hitter"))
        async with asyncio.timeout(PATIENCE):
            printed, _ = await example.communicate()
    finally:
        if example.returncode is None:
            example.kill()
    outcome = "won" if finished.result.winner == 1 else "lost"
    assert printed.decode() == f"{outcome} {finished.result.score[::-1]} against alice\n"
