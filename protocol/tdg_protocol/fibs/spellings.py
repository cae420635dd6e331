"""The exact words of every FIBS event.

The first form that fits an event is the one written. Later ones are other servers' spellings.
"""

from typing import get_type_hints

from tdg_protocol.fibs import events as e
from tdg_protocol.fibs.events import Channel, Departure
from tdg_protocol.fibs.line_format import LineFormat as Line
from tdg_protocol.fibs.replies import TOGGLES
from tdg_protocol.fibs.text import YOU

_OWN_KINDS = {bool: "flag", int: "n", float: "rating", str: "word"}
_OWN = " ".join(
    f"{{{name}:{_OWN_KINDS[kind]}}}" for name, kind in get_type_hints(e.OwnInfo).items()
)
_WHO = (
    "{name} {playing:optional} {watching:optional} {ready:flag} {away:flag} {rating:rating}"
    " {experience:n} {idle:n} {login:n} {host:optional} {client:optional} {email:optional}"
)
_ANSWER = "Type 'accept' or 'reject'."
_ANSWER_OR_REDOUBLE = "Type 'accept', 'reject' or 'redouble'."
_WAIT = "Please wait for {} to accept or reject."
_WAIT_OR_REDOUBLE = "Please wait for {} to accept, reject or redouble."
_LOADED = "Your running match was loaded."
_SCORES = "{name}-{points:n} {opponent}-{opponent_points:n}"

# fmt: off
CLIP = [
    Line(e.Welcome, "1 {name} {last_login:n} {last_host:word}"),
    Line(e.OwnInfo, f"2 {_OWN}"),
    Line(e.WhoInfo, f"5 {_WHO}", bot=False),
    Line(e.WhoInfo, f"5 {_WHO} bot", bot=True),
    Line(e.WhoEnd, "6"),
    Line(e.LoggedIn, "7 {name} {text:text}"),
    Line(e.LoggedOut, "8 {name} {text:text}"),
    Line(e.Mail, "9 {player} {time:n} {text:text}"),
    Line(e.MailSent, "10 {name}", delivered=True),
    Line(e.MailSent, "11 {name}", delivered=False),
    Line(e.Said, "16 {to} {text:text}", channel=Channel.TELL, player=YOU),
    Line(e.Said, "17 {text:text}", channel=Channel.SHOUT, player=YOU),
    Line(e.Said, "18 {text:text}", channel=Channel.WHISPER, player=YOU),
    Line(e.Said, "19 {text:text}", channel=Channel.KIBITZ, player=YOU),
    Line(e.Said, "12 {player} {text:text}", channel=Channel.TELL),
    Line(e.Said, "13 {player} {text:text}", channel=Channel.SHOUT),
    Line(e.Said, "14 {player} {text:text}", channel=Channel.WHISPER),
    Line(e.Said, "15 {player} {text:text}", channel=Channel.KIBITZ),
    Line(e.Said, "20 {player} {text:text}", channel=Channel.ALERT),
]

# What a person at a telnet prompt gets instead. These are written, never read.
TELNET = [
    Line(e.WhoInfo, f"who: {_WHO}"),
    Line(e.WhoEnd, "who:end"),
    Line(e.LoggedIn, "{text:text}"),
    Line(e.LoggedOut, "{text:text}"),
    Line(e.Mail, "Message from {player}: {text:text}"),
    Line(e.MailSent, "** Your message for {name} was delivered.", delivered=True),
    Line(e.MailSent, "** Your message for {name} was saved.", delivered=False),
    Line(e.Said, "** You tell {to}: {text:text}", channel=Channel.TELL, player=YOU),
    Line(e.Said, "** You shout: {text:text}", channel=Channel.SHOUT, player=YOU),
    Line(e.Said, "** You whisper: {text:text}", channel=Channel.WHISPER, player=YOU),
    Line(e.Said, "** You kibitz: {text:text}", channel=Channel.KIBITZ, player=YOU),
    Line(e.Said, "{player} says: {text:text}", channel=Channel.TELL),
    Line(e.Said, "{player} shouts: {text:text}", channel=Channel.SHOUT),
    Line(e.Said, "{player} whispers: {text:text}", channel=Channel.WHISPER),
    Line(e.Said, "{player} kibitzes: {text:text}", channel=Channel.KIBITZ),
    Line(e.Said, "{player} alerts you: {text:text}", channel=Channel.ALERT),
]

_STARTING = [
    Line(e.Invited, "{player} wants to resume a saved match with you.", length=None),
    Line(e.Invited, "{player} wants to play an unlimited match with you.", length=0),
    Line(e.Invited, "{player} wants to play a {length:n} point match with you."),
    Line(e.InvitationSent, "** You invited {opponent} to resume a saved match.", length=None),
    Line(e.InvitationSent, "** You invited {opponent} to an unlimited match.", length=0),
    Line(e.InvitationSent, "** You invited {opponent} to a {length:n} point match."),
    Line(e.SavedMatchWarning,
         "WARNING: Don't accept if you want to continue the saved unlimited match!", length=0),
    Line(e.SavedMatchWarning,
         "WARNING: Don't accept if you want to continue the saved {length:n} point match!"),
    Line(e.MatchStarted, f"You are now playing with {{opponent}}. {_LOADED}",
         length=None, you_joined=True),
    Line(e.MatchStarted, f"{{opponent}} has joined you. {_LOADED}", length=None, you_joined=False),
    Line(e.MatchStarted, "** You are now playing an unlimited match with {opponent}",
         length=0, you_joined=True),
    Line(e.MatchStarted, "Player {opponent} has joined you for an unlimited match.",
         length=0, you_joined=False),
    Line(e.MatchStarted, "** You are now playing a {length:n} point match with {opponent}",
         you_joined=True),
    Line(e.MatchStarted, "** Player {opponent} has joined you for a {length:n} point match.",
         you_joined=False),
    Line(e.ResumedTurn, "turn: {name}."),
    Line(e.ResumedTurn, "turn: {name}"),
    Line(e.ResumedLength, "unlimited matchlength", length=0),
    Line(e.ResumedLength, "match length: {length:n}"),
    Line(e.ResumedPoints, "points for {name}: {points:n}"),
    Line(e.ResumedPoints, "points for user {name}: {points:n}"),
    Line(e.StartReport, "{player} and {opponent} start an unlimited match.",
         length=0, resumed=False),
    Line(e.StartReport, "{player} and {opponent} start a {length:n} point match.", resumed=False),
    Line(e.StartReport, "{player} and {opponent} are resuming their unlimited match.",
         length=0, resumed=True),
    Line(e.StartReport, "{player} and {opponent} are resuming their {length:n}-point match.",
         resumed=True),
]

_PLAYING = [
    Line(e.GameStarted, "Starting a new game with {opponent}."),
    Line(e.OpeningRolled, "{player} rolled {die:n}, {opponent} rolled {opponent_die:n}"),
    Line(e.OpeningRolled, "{player} rolled {die:n}, {opponent} rolled {opponent_die:n}."),
    Line(e.AutomaticDouble, "The number on the doubling cube is now {value:n}"),
    Line(e.FirstMove, "It's your turn to move.", player=YOU),
    Line(e.FirstMove, "{player} makes the first move."),
    Line(e.RollOrDouble, "It's your turn. Please roll or double"),
    Line(e.RollOrDouble, "It's your turn. Please roll or double."),
    Line(e.RollOrDouble, "It's your turn to roll or double."),
    Line(e.RollOrDouble, "It's your turn to roll or double"),
    Line(e.Rolled, "You roll {roll:roll}.", player=YOU),
    Line(e.Rolled, "{player} rolls {roll:roll}."),
    Line(e.PleaseMove, "Please move 1 piece.", pieces=1),
    Line(e.PleaseMove, "Please move {pieces:n} pieces."),
    Line(e.CannotMove, "{player} can't move."),
    Line(e.OnlyMove, "The only possible move is {hops:hops} ."),
    Line(e.BoreOff, "Bearing off: {sources:sources}", greedy=True),
    Line(e.BoreOff, "Bear off: {sources:sources}", greedy=False),
    Line(e.Moved, "{player} moves {hops:hops} ."),
    Line(e.Doubled, "You double. " + _WAIT.format("{answerer}"), player=YOU, may_redouble=False),
    Line(e.Doubled, "You double. " + _WAIT_OR_REDOUBLE.format("{answerer}"),
         player=YOU, may_redouble=True),
    Line(e.Doubled, f"{{player}} doubles. {_ANSWER}", answerer=YOU, may_redouble=False),
    Line(e.Doubled, f"{{player}} doubles. {_ANSWER_OR_REDOUBLE}", answerer=YOU, may_redouble=True),
    Line(e.Doubled, "{player} doubles."),
    Line(e.Redoubled, "You accept the double to {value:n} and redouble.", player=YOU),
    Line(e.Redoubled, "{player} redoubles.", value=0),
    Line(e.Redoubled, f"{{player}} redoubles to {{value:n}}. {_ANSWER}", may_redouble=False),
    Line(e.Redoubled, f"{{player}} redoubles to {{value:n}}. {_ANSWER_OR_REDOUBLE}",
         may_redouble=True),
    Line(e.AnswerAwaited, _WAIT.format("{opponent}"), may_redouble=False),
    Line(e.AnswerAwaited, _WAIT_OR_REDOUBLE.format("{opponent}"), may_redouble=True),
    Line(e.Took, "You accept the double. The cube shows {value:n}.", player=YOU, redouble=False),
    Line(e.Took, "You accept the redouble. The cube shows {value:n}.", player=YOU, redouble=True),
    Line(e.Took, "{player} accepts the double.", value=0, redouble=False),
    Line(e.Took, "{player} accepts the redouble.", value=0, redouble=True),
    Line(e.Took, "{player} accepts the double. The cube shows {value:n}.", redouble=False),
    Line(e.Took, "{player} accepts the redouble. The cube shows {value:n}.", redouble=True),
    Line(e.ResignationOffered, "You want to resign. {winner} will win {points:points}.",
         player=YOU),
    Line(e.ResignationOffered,
         f"{{player}} wants to resign. You will win {{points:points}}. {_ANSWER}", winner=YOU),
    Line(e.ResignationOffered, "{player} wants to resign. {winner} will win {points:points}."),
    Line(e.ResignationRejected, "You reject. The game continues.", player=YOU),
    Line(e.ResignationRejected, "{player} rejects. The game continues."),
]

_ENDING = [
    Line(e.Dropped, "You give up. {winner} wins {points:points}.", player=YOU),
    Line(e.Dropped, "{player} gives up. You win {points:points}.", winner=YOU),
    Line(e.Dropped, "{player} gives up. {winner} wins {points:points}."),
    Line(e.ResignationAccepted, "You accept and win {points:points}.", winner=YOU),
    Line(e.ResignationAccepted, "{winner} accepts and wins {points:points}."),
    Line(e.GameWon, "You win the game and get {points:points}. Congratulations!", winner=YOU),
    Line(e.GameWon, "{winner} wins the game and gets {points:points}. Sorry.", you_lost=True),
    Line(e.GameWon, "{winner} wins the game and gets {points:points}."),
    Line(e.Score, f"score in unlimited match: {_SCORES}", length=0),
    Line(e.Score, f"score in {{length:n}} point match: {_SCORES}"),
    Line(e.JoinOrLeave,
         "Type 'join' if you want to play the next game, type 'leave' if you don't."),
    Line(e.MatchWon, "You win the {length:n} point match {score:score} .", winner=YOU),
    Line(e.MatchWon, "{winner} wins the {length:n} point match {score:score} ."),
    Line(e.ResultReport, "{winner} wins a {length:n} point match against {loser}  {score:score} ."),
    Line(e.MatchSaved, "** You terminated the game. The game was saved.",
         player=YOU, departure=Departure.LEFT),
    *(Line(e.MatchSaved, departure.value.format("{player}") + " The game was saved.",
           departure=departure) for departure in Departure),
]

_OTHER = [
    Line(e.Watching, "You're now watching {name}.", started=True),
    Line(e.Watching, "You stop watching {name}.", started=False),
    *(Line(e.Toggled, f"** {line}", toggle=toggle, on=on)
      for toggle, lines in TOGGLES.items() for on, line in zip((True, False), lines, strict=True)),
    Line(e.ShutdownWarning, "*** ATTENTION ! FIBS will shut down in {seconds:n} seconds."),
    Line(e.SavedMatch,
         "{mark:mark}{opponent:<15} {length:length>9}"
         " {points:n>16} - {opponent_points:n>2}"),
    Line(e.RunningMatch, "{player:<15} - {opponent:>15} (unlimited match {score:score})", length=0),
    Line(e.RunningMatch, "{player:<15} - {opponent:>15} ({length:n} point match {score:score})"),
    Line(e.RatingRow, "{rank:n>5} {name:<15} {rating:rating>7} {experience:n>8}", own=False),
    Line(e.RatingRow, "*{rank:n>4} {name:<15} {rating:rating>7} {experience:n>8}", own=True),
]
# fmt: on

# The same in both modes.
PLAIN = [*_STARTING, *_PLAYING, *_ENDING, *_OTHER]
