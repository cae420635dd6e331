"""Adding an SSH key to a member's account."""

from typing import Any

from textual.app import App

from tdg_protocol import commands
from tdg_tui.screens.text_prompt import TextPrompt
from tdg_tui.services.access import Club
from tdg_tui.services.session import ServerSession

_OFFERED = "This is the key that your ssh offered. Add it, or paste another public key over it."
_PASTE = "Paste a public key, such as the line in ~/.ssh/id_ed25519.pub."
_PRIVATE = "That is a private key, so it was not sent. Use the file that ends in .pub."
_PURPOSE = "With it you come in by SSH without a password. /sshkey lists and removes keys."


def ssh_key_tip(club: Club | None, session: ServerSession) -> str:
    """Return a tip for a visitor who has typed a password although their SSH has a key, or ""."""
    if not (club and club.offered_keys) or club.member:
        return ""
    if club.guest and club.guest.name == session.name:
        return ""
    return "Press k to add your SSH key, and skip the password next time."


def ask_for_ssh_key(app: App[Any], session: ServerSession, club: Club | None) -> None:
    """Ask for a public key, and send it to the server, whose answer appears in the log."""

    def add(key: str | None) -> None:
        if key and "PRIVATE KEY" in key:
            app.notify(_PRIVATE, severity="error")
        elif key:
            session.send(commands.SshKey(f"add {key}"))

    offered = club.offered_keys[0] if club and club.offered_keys else ""
    advice = f"{_OFFERED if offered else _PASTE} {_PURPOSE}"
    app.push_screen(TextPrompt("Add an SSH key", advice, "Add", offered), add)
