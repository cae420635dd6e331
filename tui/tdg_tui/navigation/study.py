"""The screens for getting better: review, library, drills and the position editor."""

from tdg_engine import InputError
from tdg_engine.formats import Situation
from tdg_engine.rules import Record
from tdg_tui.model.settings import ClientSettings
from tdg_tui.navigation.stack import ScreenStack
from tdg_tui.screens.review import ReviewScreen
from tdg_tui.services.access import Access


class StudyScreens:
    """Opens each screen for study with what it needs. Any method may raise `InputError`."""

    def __init__(self, stack: ScreenStack, settings: ClientSettings, access: Access) -> None:
        self._stack, self._settings, self._access = stack, settings, access

    def review(self, record: Record, seat: int, remark: str) -> None:
        """Review a match, with the player in `seat` at the bottom."""
        self._stack.open(ReviewScreen(self._settings, self._access.engine, record, seat, remark))

    def edit_position(self, situation: Situation | None) -> None:
        raise InputError("this release has no position editor")

    def open_library(self) -> None:
        raise InputError(f"this release cannot open {self._access.library_path()}")

    def open_drills(self) -> None:
        raise InputError(f"this release cannot open {self._access.library_path()}")

    def keep(self, record: Record, seat: int, counts_for_pr: bool) -> None:
        """Put a match that the player in `seat` has just finished into their library."""

    async def close(self) -> None:
        """End any work in the background."""
