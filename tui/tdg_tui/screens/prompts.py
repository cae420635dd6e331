"""What the game screen says and offers at each moment of a match."""

from tdg_engine.rules import Phase
from tdg_tui.model.mover import Mover
from tdg_tui.model.narrator import dice_text
from tdg_tui.model.table import Table
from tdg_tui.practice import Practice
from tdg_tui.screens.dialogs import Question
from tdg_tui.widgets.keybar import Key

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


def status(table: Table, mover: Mover | None) -> str:
    match, (bottom, top) = table.match, table.names
    if table.is_over:
        return _result(table)
    if table.is_interrupted and not table.opponent:
        return "The match has stopped, and is saved."
    if table.is_interrupted:
        return f"The match is saved. It goes on when {top} is back."
    if not table.state:
        return (
            "The match is starting..." if table.opponent else f"{bottom} is not playing just now."
        )
    if mover:
        made = mover.draft.play
        if mover.draft.is_complete:
            return f"{made}. Enter confirms it."
        how = "click, use the arrows, or type as in 8/5 6/5"
        return f"You play {dice_text(mover.draft.roll)}: {made if made.steps else how}"
    if table.is_due and match.phase is Phase.OPENING:
        return f"{table.news} Enter starts the next game."
    if table.is_due and match.phase is Phase.ROLLING and not match.resignation:
        return f"{table.news}{'.' * (':' in table.news)} Your turn: roll, or double.".strip()
    if table.is_due:
        return f"{table.news} Your answer is awaited."
    waits_for = top if match.to_act is None or match.to_act != table.seat else bottom
    return (
        table.news
        if waits_for == bottom and table.opponent
        else f"{table.news}  Waiting for {waits_for}.".strip()
    )


def keys(table: Table, mover: Mover | None, is_practice: bool) -> list[Key]:
    match, shown, help_key = table.match, [], Key("?", "Keys", "help")
    if mover and mover.text:  # letters are part of the play now
        return [Key("Enter", "Confirm", "go"), Key("Esc", "Undo", "undo"), help_key]
    if table.is_over:
        shown += [Key("n", "New match" if is_practice else "Rematch", "new")] * bool(table.opponent)
        shown += [Key("v", "Review", "review")] * bool(table.finished)
    elif mover:
        shown += [Key("Enter", "Confirm", "go")] * mover.draft.is_complete
        shown += [Key("u", "Undo", "undo")] * bool(mover.draft.steps)
    elif table.is_due and match.phase is Phase.OPENING:
        shown += [Key("Enter", "Next game", "go")]
        shown += [Key("e", "End session", "end_session")] * table.may_end_session
    elif table.is_due and match.phase is Phase.ROLLING and not match.resignation:
        shown += [Key("Enter", "Roll", "go"), *[Key("d", "Double", "double")] * match.may_double]
    shown += [Key("h", "Hint", "hint")] * (table.is_in_play and table.allows_help)
    shown += [Key("n", "Level", "new")] * (is_practice and not table.is_over)
    shown += [Key("g", "Resign", "resign")] * table.is_in_play
    shown += [Key("c", "Chat", "talk('')")] * (not is_practice)
    shown += [Key("q", "Quit" if is_practice else "Lobby", "leave")]
    return [*shown, Key("s", "Settings", "app.settings"), help_key]


def offer_question(table: Table) -> tuple[str, dict[str, str]]:
    """The text and the answers, for a double or a resignation that waits for me."""
    match, rival = table.match, table.names[1]
    if offer := match.resignation:
        worth = match.points_for(offer.level)
        text = f"{rival} offers to resign {_LEVELS[offer.level]}, worth {worth}."
        return text, {"a": "Accept", "p": "Play on"}
    verb = "beavers" if match.redoubled else "doubles"
    answers = {"t": f"Take, and play for {2 * match.cube}", "p": f"Pass, and lose {match.cube}"}
    answers |= {"v": "Beaver"} if match.may_redouble else {}
    answers |= {"h": "Hint"} if table.allows_help and not match.redoubled else {}
    return f"{rival} {verb} to {2 * match.cube}.", answers


def resignation_question(table: Table) -> Question:
    points = table.match.points_for
    answers = {
        "1": f"Single ({points(1)})",
        "2": f"Gammon ({points(2)})",
        "3": f"Backgammon ({points(3)})",
    }
    return Question(f"Offer to resign this game? {table.names[1]} may refuse.", answers)


def leaving_question(table: Table, practice: Practice | None, verb: str) -> Question:
    is_rated = table.terms.rated if table.terms else table.match.rules.length > 0
    fate = "It is saved, and you can resume it."
    fate += " A rated match that you do not resume is forfeited." * is_rated
    if practice and practice.complaint:
        fate = "This one cannot be kept."
    return Question(f"{verb} in mid-match? {fate}", {"y": f"Yes, {verb.lower()}"})


def _result(table: Table) -> str:
    seat, finished = table.seat, table.finished
    score, winner = (
        (finished.result.score, finished.result.winner)
        if finished
        else (table.match.score, table.match.winner)
    )
    text = "The match ended level"
    if winner is not None:
        text = (
            "You win the match"
            if winner == seat and table.opponent
            else f"{table.names[winner != seat]} wins the match"
        )
    text += f", {max(score)}-{min(score)}."
    if finished and finished.result.terms.rated and table.opponent:
        text += f" Rating {finished.result.rating_changes[seat]:+.1f}."
    if verdict := table.dice_verdict:
        text += " The dice check out." if verdict.fair else f" DICE CHECK FAILED: {verdict.text}"
    return text
