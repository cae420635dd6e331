"""What the game screen says and offers at each moment of a match."""

from tdg_engine.rules import Phase
from tdg_tui.model.live_match import LiveMatch
from tdg_tui.model.move_entry import MoveEntry
from tdg_tui.model.wording import dice_text
from tdg_tui.screens.dialogs import Question
from tdg_tui.widgets.key_bar import Key

GAME_KEYS = """
Enter, Space  roll; pick a checker up or put it down; confirm the play
8/5 6/5       type a play: also 8 5 6 5, 24-13, bar/22, 6/off, 13/7(2)
← → ↑ ↓       choose a checker, and then where it goes
mouse         click or drag a checker; click twice for the higher die
u, Backspace  undo; so do Esc and the right button
r, d          roll, double; or click the dice or the cube
g, e          give up this game; end a money session between games
h             a hint, in unrated play; Tab then sets its plays up
c, /, l       chat; a server command; the whole log
x, i          copy the position as an XGID, or as a GNU ID
f, s          flip the board; settings and themes
n, v          a new match; review the one just ended
q             leave; an unfinished match is saved
"""
_LEVELS = {1: "a single game", 2: "a gammon", 3: "a backgammon"}


def status(live: LiveMatch, entry: MoveEntry | None) -> str:
    match, (bottom, top) = live.match, live.names
    if live.is_over:
        return _result(live)
    if live.is_interrupted and not live.opponent:
        return "The match has stopped, and is saved."
    if live.is_interrupted:
        return f"The match is saved. It goes on when {top} is back."
    if not live.state:
        return "The match is starting..." if live.opponent else f"{bottom} is not playing just now."
    if entry:
        made = entry.partial.play
        if entry.partial.is_complete:
            return f"{made}. Enter confirms it."
        how = "click, use the arrows, or type as in 8/5 6/5"
        return f"You play {dice_text(entry.partial.roll)}: {made if made.steps else how}"
    if live.is_due and match.phase is Phase.OPENING:
        return f"{live.news} Enter starts the next game."
    if live.is_due and match.phase is Phase.ROLLING and not match.resignation:
        return f"{live.news}{'.' * (':' in live.news)} Your turn: roll, or double.".strip()
    if live.is_due:
        return f"{live.news} Your answer is awaited."
    waits_for = top if match.to_act is None or match.to_act != live.seat else bottom
    return (
        live.news
        if waits_for == bottom and live.opponent
        else f"{live.news}  Waiting for {waits_for}.".strip()
    )


def keys(live: LiveMatch, entry: MoveEntry | None, is_practice: bool) -> list[Key]:
    match, shown, help_key = live.match, [], Key("?", "Keys", "help")
    if entry and entry.text:  # letters are part of the play now
        return [Key("Enter", "Confirm", "confirm"), Key("Esc", "Undo", "undo"), help_key]
    if live.is_over:
        shown += [Key("n", "New match" if is_practice else "Rematch", "new")] * bool(live.opponent)
        shown += [Key("v", "Review", "review")] * bool(live.finished)
    elif entry:
        shown += [Key("Enter", "Confirm", "confirm")] * entry.partial.is_complete
        shown += [Key("u", "Undo", "undo")] * bool(entry.partial.steps)
    elif live.is_due and match.phase is Phase.OPENING:
        shown += [Key("Enter", "Next game", "confirm")]
        shown += [Key("e", "End session", "end_session")] * live.may_end_session
    elif live.is_due and match.phase is Phase.ROLLING and not match.resignation:
        shown += [
            Key("Enter", "Roll", "confirm"),
            *[Key("d", "Double", "double")] * match.may_double,
        ]
    shown += [Key("h", "Hint", "hint")] * (live.is_in_play and live.allows_help)
    shown += [Key("n", "Level", "new")] * (is_practice and not live.is_over)
    shown += [Key("g", "Resign", "resign")] * live.is_in_play
    shown += [Key("c", "Chat", "chat('')")] * (not is_practice)
    shown += [Key("q", "Quit" if is_practice else "Lobby", "leave")]
    return [*shown, Key("s", "Settings", "settings"), help_key]


def offer_question(live: LiveMatch) -> tuple[str, dict[str, str]]:
    """The text and the answers, for a double or a resignation that waits for me."""
    match, rival = live.match, live.names[1]
    if offer := match.resignation:
        worth = match.points_for(offer.level)
        text = f"{rival} offers to resign {_LEVELS[offer.level]}, worth {worth}."
        return text, {"a": "Accept", "p": "Play on"}
    verb = "beavers" if match.redoubled else "doubles"
    answers = {"t": f"Take, and play for {2 * match.cube}", "p": f"Pass, and lose {match.cube}"}
    answers |= {"v": "Beaver"} if match.may_redouble else {}
    answers |= {"h": "Hint"} if live.allows_help and not match.redoubled else {}
    return f"{rival} {verb} to {2 * match.cube}.", answers


def resignation_question(live: LiveMatch) -> Question:
    points = live.match.points_for
    answers = {
        "1": f"Single ({points(1)})",
        "2": f"Gammon ({points(2)})",
        "3": f"Backgammon ({points(3)})",
    }
    return Question(f"Offer to resign this game? {live.names[1]} may refuse.", answers)


def leaving_question(live: LiveMatch, verb: str) -> Question:
    is_rated = live.terms.rated if live.terms else live.match.rules.length > 0
    fate = "It is saved, and you can resume it."
    fate += " A rated match that you do not resume is forfeited." * is_rated
    return Question(f"{verb} in mid-match? {fate}", {"y": f"Yes, {verb.lower()}"})


def _result(live: LiveMatch) -> str:
    seat, finished = live.seat, live.finished
    score, winner = (
        (finished.result.score, finished.result.winner)
        if finished
        else (live.match.score, live.match.winner)
    )
    text = "The match ended level"
    if winner is not None:
        text = (
            "You win the match"
            if winner == seat and live.opponent
            else f"{live.names[winner != seat]} wins the match"
        )
    text += f", {max(score)}-{min(score)}."
    if finished and finished.result.terms.rated and live.opponent:
        text += f" Rating {finished.result.rating_changes[seat]:+.1f}."
    if verdict := live.dice_verdict:
        text += " The dice check out." if verdict.fair else f" DICE CHECK FAILED: {verdict.text}"
    return text
