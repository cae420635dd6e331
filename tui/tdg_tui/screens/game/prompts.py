"""What the game screen says and offers at each moment of a match."""

from enum import Enum, auto

from textual.content import Content

from tdg_protocol.fibs.text import clean
from tdg_tui.model.live_match import LiveMatch
from tdg_tui.model.move_entry import MoveEntry
from tdg_tui.model.narration import LEVEL_NAMES
from tdg_tui.model.tournaments import duration_text
from tdg_tui.model.wording import points_text
from tdg_tui.screens.dialogs import Question
from tdg_tui.widgets.key_bar import Key

GAME_KEYS = """
Enter, Space  roll; lift or drop a checker; confirm; skip an animation
8/5 6/5       type a play: also 8 5 6 5, 24-13, bar/22, 6/off, 13/7(2)
← → ↑ ↓       choose a checker, and then where it goes
mouse         click or drag a checker; click twice for the higher die
u, Backspace  undo a step; so do Esc and the right button
z             take back your last move, in practice
r, d          roll, double; or click the dice or the cube
t, p          take or pass a double
g, e          give up this game; end a money session between games
h, o          in unrated play: a hint; open the position in the editor
PgUp, PgDn    scroll the move list
c, /, l       chat; a server command; the whole log
x, i          copy the position as an XGID, or as a GNU ID
f, s          flip the board; settings, themes and animation speed
v, w          review what has just ended; export it as a .mat file
r, n          a rematch; another level or length, in practice
q             leave; an unfinished match is saved
"""


class Venue(Enum):
    """Where a match is played, which decides what the screen can offer."""

    PRACTICE = auto()
    SERVER = auto()
    VISIT = auto()  # a club's server, by SSH or in a browser


def status(live: LiveMatch) -> Content:
    """Return the status line for any moment at which no play is being entered."""
    if live.has_offer:
        return Content.styled(f" {clean(_offer(live))} ", "bold $accent reverse")
    if live.may_roll:
        turn = "Your turn: roll, or double." if live.match.may_double else "Your turn: roll."
        return Content.assemble(clean(f"{live.news} ").lstrip(), (turn, "bold"))
    return Content(clean(_waiting(live)))


def _offer(live: LiveMatch) -> str:
    match, rival = live.match, live.names[1]
    if offer := match.resignation:
        worth = points_text(match.points_for(offer.level))
        return f"{rival} offers to resign {LEVEL_NAMES[offer.level]}, worth {worth}."
    verb = "beavers" if match.redoubled else "doubles"
    return f"{rival} {verb} to {2 * match.cube}. Take, or pass and lose {points_text(match.cube)}?"


def _waiting(live: LiveMatch) -> str:
    (bottom, top), to_act = live.names, live.match.to_act
    if live.is_over:
        return "The match is over. Esc hides or shows the result."
    if live.is_interrupted and not live.opponent:
        return "The match has stopped, and is saved."
    if live.is_interrupted:
        return f"The match is saved. It goes on when {top} is back."
    if not live.state:
        return "The match is starting..." if live.opponent else f"{bottom} is not playing just now."
    if live.is_between_games:
        return "Enter starts the next game. Esc hides or shows the result."
    if to_act == live.seat and live.opponent:
        return live.news
    return f"{live.news} Waiting for {bottom if to_act == live.seat else top}.".strip()


def keys(live: LiveMatch, entry: MoveEntry | None, venue: Venue) -> list[Key]:
    """Return the keys for the bottom row, the most useful first."""
    help_key, is_practice = Key("?", "Keys", "help"), venue is Venue.PRACTICE
    if entry and entry.text:  # Letters are part of the play now.
        return [Key("Enter", "Confirm", "confirm"), Key("Esc", "Undo", "undo"), help_key]
    shown = _keys_to_act(live, entry)
    if live.is_over or live.ended_game:
        shown += _keys_for_result(live, venue)
    elif live.is_in_play and live.allows_help:
        shown.append(Key("h", "Hint", "hint"))
    if is_practice and live.is_due and not (entry and entry.partial.steps):
        shown.append(Key("z", "Take back", "take_back"))
    shown.append(Key("q", "Leave" if is_practice else "Lobby", "leave"))
    if not is_practice:
        shown.append(Key("c", "Chat", "chat('')"))
    if live.is_in_play and not live.has_offer:
        shown.append(Key("g", "Resign", "resign"))
    if is_practice and not live.is_over:
        shown.append(Key("n", "New match", "new"))
    return [*shown, Key("s", "Settings", "settings"), help_key]


def _keys_to_act(live: LiveMatch, entry: MoveEntry | None) -> list[Key]:
    match, shown = live.match, []
    if live.has_offer and match.resignation:
        shown += [Key("a", "Accept", "accept"), Key("p", "Play on", "reject")]
    elif live.has_offer:
        shown += [Key("t", "Take", "accept"), Key("p", "Pass", "reject")]
        if match.may_redouble:
            shown.append(Key("v", "Beaver", "beaver"))
    elif entry:
        if entry.partial.is_complete:
            shown.append(Key("Enter", "Confirm", "confirm"))
        if entry.partial.steps:
            shown.append(Key("u", "Undo", "undo"))
    elif live.is_between_games:
        shown.append(Key("Enter", "Next game", "confirm"))
        if live.may_end_session:
            shown.append(Key("e", "End session", "end_session"))
    elif live.may_roll:
        shown.append(Key("Enter", "Roll", "confirm"))
        if match.may_double:
            shown.append(Key("d", "Double", "double"))
    return shown


def _keys_for_result(live: LiveMatch, venue: Venue) -> list[Key]:
    shown = []
    if live.is_over or live.allows_help:
        shown.append(Key("v", "Review", "review"))
    if live.is_over and live.opponent:
        shown.append(Key("r", "Rematch", "rematch"))
    if live.is_over and venue is Venue.PRACTICE:
        shown.append(Key("n", "New match", "new"))
    if venue is not Venue.VISIT:
        shown.append(Key("w", "Export", "export"))
    return shown


def resignation_question(live: LiveMatch) -> Question:
    """Return the question of how much to resign, answered by 1, 2 or 3."""
    points = live.match.points_for
    answers = {
        "1": f"Single ({points(1)})",
        "2": f"Gammon ({points(2)})",
        "3": f"Backgammon ({points(3)})",
    }
    return Question(f"Offer to resign this game? {clean(live.names[1])} may refuse.", answers)


def fate_if_left(live: LiveMatch, is_guest: bool) -> str:
    """Return what becomes of a match that the player leaves now."""
    if is_guest:
        return "A guest's match is kept only until they log out."
    if live.forfeit_seconds:
        return f"You forfeit it unless you are back in {duration_text(live.forfeit_seconds)}."
    if live.forfeit_seconds is None and live.terms and live.terms.clock:
        return "With clocks, most servers forfeit it unless you are back in 2 minutes."
    if live.forfeit_seconds is None and live.is_rated:
        return "It is saved, but a rated match that you do not resume may be forfeited."
    return "It is saved, and you can resume it."
