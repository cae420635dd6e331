"""The dialogs in which a director sets a tournament up."""

from collections.abc import Sequence
from typing import Any

from tdg_protocol import Terms
from tdg_protocol.fibs.extensions import HouseBotInfo
from tdg_protocol.fibs.terms import write_terms
from tdg_protocol.fibs.tourneys import FORMATS
from tdg_tui.model.tournaments import KNOCKOUT, SWISS, duration_text, format_name
from tdg_tui.screens.forms import CLOCKS, LENGTHS, Form, FormRow
from tdg_tui.screens.text_prompt import TextPrompt

_NAME = "[^=]{0,40}"  # The server reads a word with an equals sign as an option.
_START_MINUTES = (5, 10, 15, 30, 60, 120, 240, 480, 24 * 60, 2 * 24 * 60, 7 * 24 * 60)
_WAIT_SECONDS = (60, 120, 300, 600, 1800, 3600, 24 * 3600)


def name_prompt() -> TextPrompt:
    advice = "Give it a name, such as Friday Cup."
    return TextPrompt("A new tournament", advice, "Go on", pattern=_NAME)


def terms_form(name: str) -> Form:
    """Return the form whose values `create_command` takes."""
    starts = {minutes: f"in {duration_text(60 * minutes)}" for minutes in _START_MINUTES}
    rounds = {count: str(count) for count in range(1, 13)}
    rows = {
        "format": FormRow("Format", {each: format_name(each) for each in FORMATS}, KNOCKOUT),
        "length": FormRow("Matches to", {n: text for n, text in LENGTHS.items() if n}, 5),
        "rated": FormRow("Rated", {True: "yes", False: "no, and hints are allowed"}, True),
        "clock": FormRow("Clock", CLOCKS, None),
        "start": FormRow("Starts", {0: "when you start it"} | starts, 0),
        "wait": FormRow(
            "Forfeit after", {wait: duration_text(wait) for wait in _WAIT_SECONDS}, 300
        ),
        "rounds": FormRow("Rounds of a Swiss", {0: "enough for one winner"} | rounds, 0),
    }
    return Form(f"Set up {name}", "Create", rows)


def bot_form(bots: Sequence[HouseBotInfo]) -> Form:
    """Return the form in which a director chooses a house bot to enter, by its `name`."""
    names = {bot.name: f"{bot.name}, {bot.level}" if bot.level else bot.name for bot in bots}
    return Form("Enter a house bot", "Add", {"name": FormRow("Bot", names, bots[0].name)})


def create_command(name: str, values: dict[str, Any]) -> str:
    """Return the words after `tourney` that create a tournament."""
    terms = Terms(values["length"], values["rated"], values["clock"])
    words = ["create", values["format"], write_terms(terms), f"wait={values['wait']}"]
    if values["start"]:
        words.append(f"start=+{values['start']}")
    if values["rounds"] and values["format"] == SWISS:
        words.append(f"rounds={values['rounds']}")
    return " ".join([*words, name])
