"""A visitor with Chromium."""

import json
import re
from contextlib import asynccontextmanager

from playwright.async_api import async_playwright

from tests.peers import need_program
from tests.visitors.harness import Person

# Chromium is to reach for nothing by itself, and to draw without emulating a graphics card.
_FLAGS = [
    "--disable-gpu",
    "--disable-software-rasterizer",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP club.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


class PersonAtPage(Person):
    """The page draws on a canvas, so the text is read from what it is sent."""

    def __init__(self, page):
        super().__init__()
        self.page, self.requests, self.errors = page, [], []
        page.on("request", lambda request: self.requests.append(request.url))
        page.on("pageerror", lambda error: self.errors.append(error))
        page.on("console", lambda line: line.type == "error" and self.errors.append(line.text))
        page.on("websocket", self._follow)

    def _follow(self, socket):
        self.requests.append(socket.url.replace("ws", "http", 1))
        self._resize(dict(pair.split("=") for pair in socket.url.partition("?")[2].split("&")))
        socket.on("framereceived", self.receive)
        socket.on("framesent", self._sent)

    def _sent(self, text):
        if text.startswith('["resize"'):
            self._resize(json.loads(text)[1])

    def _resize(self, size):
        self.resize_screen(int(size["width"]), int(size["height"]))

    async def type(self, keys):
        # Text that comes in one piece is drawn once, which saves most of the test's time.
        for text in re.findall("\r|[^\r]+", keys):
            keyboard = self.page.keyboard
            await (keyboard.press("Enter") if text == "\r" else keyboard.insert_text(text))

    async def click(self, column, row):
        box = await self.page.locator(".xterm-screen").bounding_box()
        x = box["x"] + (column + 0.5) * box["width"] / self.screen.columns
        await self.page.mouse.click(x, box["y"] + (row + 0.5) * box["height"] / self.screen.lines)


@asynccontextmanager
async def browser_page():
    """Yield someone at a blank page. The test's own certificate has no authority behind it."""
    chromium = need_program("chromium")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=chromium, args=_FLAGS)
        window = {"width": 900, "height": 600}
        yield PersonAtPage(await browser.new_page(viewport=window, ignore_https_errors=True))
        await browser.close()
