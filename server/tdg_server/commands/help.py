"""`help`, whose pages are in help.txt."""

import textwrap
from functools import cache
from importlib.resources import files

from tdg_protocol import commands
from tdg_protocol.fibs.command_line import ADDED_COMMANDS, COMMAND_WORDS, FIBS_COMMANDS, word_of
from tdg_protocol.fibs.replies import Problem
from tdg_server.commands.handling import charge, handles
from tdg_server.commands.services import Services
from tdg_server.lobby.session import Session
from tdg_server.net.connection import refuse


@cache
def pages() -> dict[str, list[str]]:
    """Return the pages by topic. In the file, a page starts with `@` and its topics."""
    found = {}
    for page in files(__package__).joinpath("help.txt").read_text("utf-8").split("@ ")[1:]:
        topics, *lines = page.strip().splitlines()
        found.update(dict.fromkeys(topics.split(), lines))
    return found


def _overview() -> list[str]:
    lines = ["Type 'help' and one of these words, or 'help beginner' to get started."]
    for title, kinds in (("FIBS commands:", FIBS_COMMANDS), ("Added here:", ADDED_COMMANDS)):
        words = " ".join(sorted(map(word_of, kinds)))
        lines += [title, *textwrap.wrap(words, 78, initial_indent="  ", subsequent_indent="  ")]
    return [*lines, "Other topics:", "  beginner formula rules"]


@handles(commands.Help, commands.Man)
def show_help(server: Services, session: Session, command: commands.Help | commands.Man) -> None:
    topic = command.text.lower().partition(" ")[0]
    charge(session, 20)
    if topic in ("", "commands"):
        return session.page(_overview())
    if topic not in pages() and topic in COMMAND_WORDS:
        topic = word_of(COMMAND_WORDS[topic])
    if topic not in pages():
        raise refuse(Problem.NO_HELP, topic)
    return session.page(pages()[topic])
