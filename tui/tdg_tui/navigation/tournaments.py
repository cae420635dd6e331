"""The way from the lobby to a server's tournaments."""

from tdg_protocol import commands
from tdg_tui.model.settings import ClientSettings
from tdg_tui.navigation.stack import ScreenStack
from tdg_tui.services.session import ServerSession


def open_tournaments(stack: ScreenStack, settings: ClientSettings, session: ServerSession) -> None:
    """Ask the server for its tournaments."""
    session.send(commands.Raw("tourney list"))
