"""Record the README's animation: `python docs/images/record_game.py` writes game.gif beside it.

The real client plays a real game against the casual level, always doing what the hint says.
The first turns and the end are kept. The dice differ on each run.
"""

import asyncio
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from PIL import Image
from screenshot import screenshot
from textual.pilot import Pilot

from tdg_tui.app import BackgammonApp
from tdg_tui.board.terminal import Terminal
from tdg_tui.model import playback
from tdg_tui.screens import requests
from tdg_tui.screens.game.screen import GameScreen
from tdg_tui.services.access import FullAccess

SIZE = (148, 39)
FIRST_TURNS, LAST_PIPS = 3, 12
PATIENCE_SECONDS = 300
COLOURS = 128


class Recorder:
    """Plays at a client, and keeps a picture of its screen after each step that is to be shown."""

    def __init__(self, pilot: Pilot[None], screen: GameScreen) -> None:
        self._pilot, self._screen, self._live = pilot, screen, screen.live
        self._turns = 0
        self.pictures: list[Image.Image] = []
        self.milliseconds: list[int] = []

    async def play_game(self) -> None:
        live = self._live
        while True:
            await until(lambda: live.is_due or live.is_over)
            await self._follow_animation()
            if live.ended_game:
                break
            state = live.state
            if live.match.roll and not live.has_offer:
                await self._make_best_play()
            else:
                await self._handle_cube()
            await self._next_state(state)
        await until(lambda: not any(each.group == "result" for each in self._screen.workers))
        await self._keep(5)

    async def _next_state(self, old: object) -> None:
        await until(lambda: self._live.state is not old)

    async def _follow_animation(self) -> None:
        """Step through the frames by hand, so that a busy machine drops none."""
        if not self._is_shown:
            self._screen.action_skip()
        while frame := self._live.playback.frame:
            await self._keep(frame.seconds)
            self._live.playback.advance(frame.seconds)
        self._screen.redraw()

    async def _handle_cube(self) -> None:
        live = self._live
        cube = await self._screen.engine.judge_cube(live.match.view(live.match.turn))
        if live.has_offer:
            keys = ["t" if cube.take else "p"]
        else:
            keys = ["d", "y"] if cube.double else ["enter"]
        await self._keep(0.7)
        await self._pilot.press(*keys)

    async def _make_best_play(self) -> None:
        screen, roll = self._screen, self._live.match.roll
        assert roll
        best = (await screen.engine.rank_plays(self._live.view, roll))[0].play
        await self._keep(0.8)
        if self._turns == 1:
            await self._pilot.press("h")
            await until(lambda: screen.hints.display)
            await self._keep(2)
        for letter in str(best):
            await self._pilot.press(letter)
            await self._keep(0.13)
        await self._keep(0.5)
        await self._pilot.press("enter")
        self._turns += 1

    @property
    def _is_shown(self) -> bool:
        is_ending = min(self._live.view.position.pip_counts()) < LAST_PIPS
        return self._turns < FIRST_TURNS or is_ending or self._live.ended_game is not None

    async def _keep(self, seconds: float) -> None:
        if self._is_shown:
            self._screen.redraw()
            await self._pilot.pause()
            # Textual has no public way to get a screen's cells.
            lines = self._screen._compositor.render_strips()
            self.pictures.append(screenshot(lines, SIZE[0]))
            self.milliseconds.append(round(1000 * seconds))


async def until(condition: Callable[[], object]) -> None:
    async with asyncio.timeout(PATIENCE_SECONDS):
        while not condition():  # noqa: ASYNC110
            await asyncio.sleep(0.05)


def in_one_palette(pictures: list[Image.Image]) -> list[Image.Image]:
    """Give all the pictures the same few colours, so that the file holds only their changes."""
    samples = pictures[:: max(len(pictures) // 8, 1)] + pictures[-1:]
    width, height = pictures[0].size
    sheet = Image.new("RGB", (width, height * len(samples)))
    for number, sample in enumerate(samples):
        sheet.paste(sample, (0, number * height))
    palette = sheet.quantize(COLOURS, Image.Quantize.FASTOCTREE)
    return [picture.quantize(palette=palette, dither=Image.Dither.NONE) for picture in pictures]


async def record(path: Path) -> None:
    playback.SPEEDS["normal"] = 1e6  # No frame ends by itself.
    app = BackgammonApp(FullAccess(), Terminal(), requests.Practise("casual", 5))
    async with app.run_test(size=SIZE) as pilot:
        await until(lambda: isinstance(app.screen, GameScreen) and app.screen.is_mounted)
        assert isinstance(app.screen, GameScreen)
        recorder = Recorder(pilot, app.screen)
        await recorder.play_game()
    first, *rest = in_one_palette(recorder.pictures)
    first.save(path, save_all=True, append_images=rest, duration=recorder.milliseconds, loop=0)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["TDG_HOME"] = home
        asyncio.run(record(Path(__file__).with_name("game.gif")))
