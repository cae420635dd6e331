"""The replies of several lines that are meant for people, in the layout that FIBS gives them."""

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime, tzinfo

from tdg_engine.rules import Match, Roll, events
from tdg_protocol.fibs.board import Colour
from tdg_protocol.fibs.events import WhoInfo
from tdg_protocol.fibs.extensions import EXTENSIONS_VERSION, Result
from tdg_protocol.fibs.fair_dice import FairDice
from tdg_protocol.fibs.line_format import write_hops
from tdg_protocol.fibs.replies import TOGGLES, Notice, Remark

WHO_HEADING = "No  S  username        rating   exp login  idle from"
GUEST_WELCOME = (
    "Welcome to FIBS. You just logged in as guest.",
    "Please register before using this server:",
    "",
    "Type 'name username', where username is the name that you want to use.",
    "It may have up to 20 letters and underscores. You will then be asked twice",
    "for a password. Type 'bye' to leave without registering.",
    "",
    "ONE USERNAME PER PERSON ONLY!!!",
    "",
)
ABOUT = (
    "tdgammon is an open backgammon server, client and engine. It speaks the",
    "protocol of FIBS, the First Internet Backgammon Server, but is not that server",
    "and shares no accounts with it.",
    "Its dice can be checked: see 'help dice'.",
)
RENAME_HINT = "Type in no password and hit Enter/Return if you want to change it now."
BEGINNER_HINT = "Type 'help beginner' to get started."
TELNET_HINT = "Type 'who' to see who is here, and 'help' for the commands."
BOT_MARK = "  This player is a bot."
MORE = "** Press Enter for more."


def banner(now: float) -> list[str]:
    """Return the lines that precede the login prompt."""
    return [
        "",
        "Welcome. This backgammon server speaks the FIBS protocol.",
        Remark.EXTENSIONS(EXTENSIONS_VERSION).text,
        "If you have no account yet, log in as guest.",
        Remark.ONE_ACCOUNT().text,
        "",
        date_line(now, UTC).text,
    ]


def date_line(now: float, zone: tzinfo) -> Notice:
    """Return the line that gives the time in a user's zone and in UTC."""
    return Remark.DATE(f"{datetime.fromtimestamp(now, zone):%A, %B %d %H:%M:%S %Z}", utc_date(now))


def utc_date(when: float) -> str:
    return datetime.fromtimestamp(when, UTC).ctime()


def long_date(when: float, zone: tzinfo) -> str:
    return f"{datetime.fromtimestamp(when, zone):%A, %B %d %H:%M %Z}"


def who_row(number: int, who: WhoInfo, zone: tzinfo, note: str = "") -> str:
    """Return one row of the table that `who` shows to a person. A note replaces the address."""
    status = "R" if who.ready else "-"
    if who.playing:
        status = "P"
    if who.watching:
        status += "W"
    if who.away:
        status += "A"
    return (
        f"{number:>2} {status:<3} {who.name:<14} {who.rating:>7.2f} {who.experience:>5}"
        f" {datetime.fromtimestamp(who.login, zone):%H:%M} {who.idle // 60:>2}:{who.idle % 60:02}"
        f" {note or who.host or '-'}"
    )


def whois(who: WhoInfo, logout: int | None, away: str, zone: tzinfo) -> Iterator[str]:
    """Yield the answer to `whois`. `logout` is None for someone who is logged in."""
    yield f"Information about {who.name}:"
    yield f"  Last login:  {long_date(who.login, zone)} from {who.host or '-'}"
    if logout is not None:
        yield f"  Last logout: {long_date(logout, zone)}"
        yield "  Not logged in right now."
    else:
        minutes, seconds = divmod(who.idle, 60)
        idle = f"{minutes}:{seconds:02} minutes" if minutes else f"{seconds} seconds"
        yield f"  Still logged in. {idle} idle."
        if who.playing:
            yield f"  {who.name} is playing with {who.playing}."
        else:
            watching = f"watching {who.watching}" if who.watching else "not watching"
            ready = "ready" if who.ready else "not ready"
            yield f"  {who.name} is {ready} to play, {watching}, not playing."
    if away:
        yield f"  {Remark.IS_AWAY(who.name, away).text}"
    yield f"  Rating: {who.rating:.2f} Experience: {who.experience}"
    yield f"  Email address: {who.email}" if who.email else "  No email address."


def toggles(on: Container[str]) -> list[str]:
    """Return the table of all toggles, given those that are on."""
    rows = [f"{toggle:<16}{'YES' if toggle in on else 'NO'}" for toggle in TOGGLES]
    return ["The current settings are:", *rows]


def variables(values: Mapping[str, object]) -> list[str]:
    """Return the table that `set` shows."""
    rows = [f"{name + ':':<12}{value}" for name, value in values.items()]
    return ["Settings of variables:", *rows]


def old_moves(
    players: tuple[str, str], first: Colour, start: Match, happened: Iterable[events.Event]
) -> Iterator[str]:
    """Yield the moves of one game, as `oldmoves` lists them. `first` is seat 0's colour."""
    colours = (first, first.other)
    o, x = (0, 1) if first is Colour.O else (1, 0)
    length = start.rules.length
    match = f"a {length} point match" if length else "an unlimited match"
    yield f"Score is {start.score[x]}-{start.score[o]} in {match}."
    yield f"{players[x]} is X - {players[o]} is O"
    roll = Roll(1, 1)
    for event in happened:
        match event:
            case events.Opened(seat, thrown):
                roll = thrown.sorted()
                continue
            case events.Rolled(seat, roll):
                continue
            case events.Moved(seat, play):
                hops = write_hops(colours[seat].renumber(play.steps)) or "can't move"
                text = f"({roll.first} {roll.second}) {hops}"
            case events.Doubled(seat):
                text = "doubles"
            case events.Took(seat):
                text = "accepts"
            case events.GameWon(seat, _, ending):
                if ending is events.Ending.DROPPED:
                    yield f"{colours[1 - seat].name}: rejects"
                text = "wins"
            case _:
                continue
        yield f"{colours[seat].name}: {text}"


def rating_calculation(
    players: tuple[str, str],
    experience: tuple[int, int],
    length: int,
    difference: float,
    upset: float,
    weight: float,
    factors: tuple[float, float],
    changes: tuple[float, float],
) -> Iterator[str]:
    """Yield the steps of a rating change. Each pair has the winner first."""
    yield "rating calculation:"
    yield f"rating difference D={difference:f}"
    yield f"match length      N={length}"
    yield f"Experience: {players[0]} {experience[0]} - {players[1]} {experience[1]}"
    yield f"Probability that underdog wins: Pu=1/(10^(D*sqrt(N)/2000)+1)={upset:f}"
    yield f"P={weight:f} is 1-Pu if underdog wins and Pu if favorite wins"
    for name, factor, sign, change in zip(players, factors, ("", "-"), changes, strict=True):
        yield f"K=max(1 , -Experience/100+5) for {name}: {factor:f}"
        yield f"change for {name}: {sign}4*K*sqrt(N)*P={change:f}"


def history(name: str, results: Sequence[Result], zone: tzinfo) -> Iterator[str]:
    """Yield a page of a player's results."""
    yield f"Finished matches of {name}:" if results else f"{name} has no finished matches there."
    for result in results:
        seat = result.players.index(name)
        verdict = {seat: "won", 1 - seat: "lost", None: "no result"}[result.winner]
        notes = [verdict] if result.ending == "played" else [verdict, result.ending]
        notes.append(f"{result.rating_changes[seat]:+.2f}" if result.terms.rated else "unrated")
        yield (
            f"  #{result.id:<6} {datetime.fromtimestamp(result.finished, zone):%Y-%m-%d %H:%M}"
            f"  {result.players[1 - seat]:<15} {result.terms.length or 'unlimited':>9}"
            f"  {result.score[seat]}-{result.score[1 - seat]}  {', '.join(notes)}"
        )


def dice_proof(match_id: int, players: tuple[str, str], dice: FairDice) -> Iterator[str]:
    """Yield all that is needed to work out a finished match's rolls."""
    yield f"The dice of match {match_id}:"
    yield f"  commitment: {dice.commitment}"
    yield f"  seed:       {dice.seed}"
    for name, nonce in zip(players, dice.nonces, strict=True):
        yield f"  nonce of {name}: {nonce or '(none)'}"


def dice_table(counts: Sequence[Sequence[int]]) -> Iterator[str]:
    """Yield the answer to `dicetest`, from the count of each throw by its two dice."""
    total = sum(map(sum, counts))
    yield f"Throws since the server started: {total}, so {total / 36:.1f} expected of each."
    yield "  dice" + "".join(f"{face:>9}" for face in range(1, 7))
    for face, row in enumerate(counts, 1):
        yield f"  {face} and" + "".join(f"{count:>9}" for count in row)[1:]
