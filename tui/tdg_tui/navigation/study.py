"""The screens for getting better: review, library, drills and the position editor."""

from tdg_engine.formats import Situation
from tdg_engine.rules import Record
from tdg_tui.model.settings import ClientSettings
from tdg_tui.model.wording import as_sentence
from tdg_tui.navigation.stack import ScreenStack
from tdg_tui.screens import requests
from tdg_tui.screens.study.drill import DrillScreen
from tdg_tui.screens.study.editor import EditorScreen
from tdg_tui.screens.study.library import LibraryScreen
from tdg_tui.screens.study.summary import SummaryScreen
from tdg_tui.services.access import Access
from tdg_tui.services.library import LibraryService


class StudyScreens:
    """Opens each screen for study with what it needs. A refusal is raised as `InputError`."""

    def __init__(self, stack: ScreenStack, settings: ClientSettings, access: Access) -> None:
        self._stack, self._settings, self._access = stack, settings, access
        self._library = LibraryService(access, self._complain)

    def review(self, record: Record, seat: int | None, remark: str) -> None:
        """Review a match, with the player in `seat` at the bottom, or else the library's owner."""
        access, request = self._access, requests.Review(record, seat, remark)
        summary = SummaryScreen(self._settings, access, self._library, request, self._stack.open)
        self._stack.open(summary)

    def edit_position(self, situation: Situation | None) -> None:
        self._stack.open(EditorScreen(self._settings, self._access, situation))

    def open_library(self) -> None:
        self._access.library_path()  # A visitor is refused here, before any screen opens.
        self._stack.open(LibraryScreen(self._library))

    def open_drills(self) -> None:
        self._access.library_path()
        self._library.analyse_waiting()
        self._stack.open(DrillScreen(self._settings, self._access.engine, self._library))

    def keep(self, record: Record, seat: int, counts_for_pr: bool) -> None:
        """Put a match that the player in `seat` has just finished into their library, if any."""
        self._library.keep(record, seat, counts_for_pr)

    async def close(self) -> None:
        """End any work in the background."""
        await self._library.close()

    def _complain(self, trouble: str) -> None:
        for screen in self._stack.screens[-1:]:
            screen.notify(as_sentence(trouble), markup=False, severity="warning", timeout=15)
