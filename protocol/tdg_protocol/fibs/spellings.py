"""The exact words of every FIBS event. The first form that fits an event is the one written."""

from dataclasses import fields

from tdg_protocol.fibs import events as e
from tdg_protocol.fibs.events import Channel, Departure
from tdg_protocol.fibs.replies import TOGGLES
from tdg_protocol.fibs.template import Spelling as S
from tdg_protocol.fibs.text import YOU

_OWN_KINDS = {bool: "flag", int: "n", float: "rating", str: "word"}
_OWN = " ".join(f"{{{f.name}:{_OWN_KINDS[f.type]}}}" for f in fields(e.OwnInfo))  # type: ignore[index]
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
    S(e.Welcome, "1 {name} {last_login:n} {last_host:word}"),
    S(e.OwnInfo, f"2 {_OWN}"),
    S(e.WhoInfo, f"5 {_WHO}", bot=False),
    S(e.WhoInfo, f"5 {_WHO} bot", bot=True),
    S(e.WhoEnd, "6"),
    S(e.LoggedIn, "7 {name} {text:text}"),
    S(e.LoggedOut, "8 {name} {text:text}"),
    S(e.Mail, "9 {player} {time:n} {text:text}"),
    S(e.MailSent, "10 {name}", delivered=True),
    S(e.MailSent, "11 {name}", delivered=False),
    S(e.Said, "16 {to} {text:text}", channel=Channel.TELL, player=YOU),
    S(e.Said, "17 {text:text}", channel=Channel.SHOUT, player=YOU),
    S(e.Said, "18 {text:text}", channel=Channel.WHISPER, player=YOU),
    S(e.Said, "19 {text:text}", channel=Channel.KIBITZ, player=YOU),
    S(e.Said, "12 {player} {text:text}", channel=Channel.TELL),
    S(e.Said, "13 {player} {text:text}", channel=Channel.SHOUT),
    S(e.Said, "14 {player} {text:text}", channel=Channel.WHISPER),
    S(e.Said, "15 {player} {text:text}", channel=Channel.KIBITZ),
    S(e.Said, "20 {player} {text:text}", channel=Channel.ALERT),
]

# What a person at a telnet prompt gets instead. These are written, never read.
TELNET = [
    S(e.WhoInfo, f"who: {_WHO}"),
    S(e.WhoEnd, "who:end"),
    S(e.LoggedIn, "{text:text}"),
    S(e.LoggedOut, "{text:text}"),
    S(e.Mail, "Message from {player}: {text:text}"),
    S(e.MailSent, "** Your message for {name} was delivered.", delivered=True),
    S(e.MailSent, "** Your message for {name} was saved.", delivered=False),
    S(e.Said, "** You tell {to}: {text:text}", channel=Channel.TELL, player=YOU),
    S(e.Said, "** You shout: {text:text}", channel=Channel.SHOUT, player=YOU),
    S(e.Said, "** You whisper: {text:text}", channel=Channel.WHISPER, player=YOU),
    S(e.Said, "** You kibitz: {text:text}", channel=Channel.KIBITZ, player=YOU),
    S(e.Said, "{player} says: {text:text}", channel=Channel.TELL),
    S(e.Said, "{player} shouts: {text:text}", channel=Channel.SHOUT),
    S(e.Said, "{player} whispers: {text:text}", channel=Channel.WHISPER),
    S(e.Said, "{player} kibitzes: {text:text}", channel=Channel.KIBITZ),
    S(e.Said, "{player} alerts you: {text:text}", channel=Channel.ALERT),
]

_STARTING = [
    S(e.Invited, "{player} wants to resume a saved match with you.", length=None),
    S(e.Invited, "{player} wants to play an unlimited match with you.", length=0),
    S(e.Invited, "{player} wants to play a {length:n} point match with you."),
    S(e.InvitationSent, "** You invited {opponent} to resume a saved match.", length=None),
    S(e.InvitationSent, "** You invited {opponent} to an unlimited match.", length=0),
    S(e.InvitationSent, "** You invited {opponent} to a {length:n} point match."),
    S(e.SavedMatchWarning,
      "WARNING: Don't accept if you want to continue the saved unlimited match!", length=0),
    S(e.SavedMatchWarning,
      "WARNING: Don't accept if you want to continue the saved {length:n} point match!"),
    S(e.MatchStarted, f"You are now playing with {{opponent}}. {_LOADED}",
      length=None, you_joined=True),
    S(e.MatchStarted, f"{{opponent}} has joined you. {_LOADED}", length=None, you_joined=False),
    S(e.MatchStarted, "** You are now playing an unlimited match with {opponent}",
      length=0, you_joined=True),
    S(e.MatchStarted, "Player {opponent} has joined you for an unlimited match.",
      length=0, you_joined=False),
    S(e.MatchStarted, "** You are now playing a {length:n} point match with {opponent}",
      you_joined=True),
    S(e.MatchStarted, "** Player {opponent} has joined you for a {length:n} point match.",
      you_joined=False),
    S(e.ResumedTurn, "turn: {name}."),
    S(e.ResumedTurn, "turn: {name}"),
    S(e.ResumedLength, "unlimited matchlength", length=0),
    S(e.ResumedLength, "match length: {length:n}"),
    S(e.ResumedPoints, "points for {name}: {points:n}"),
    S(e.ResumedPoints, "points for user {name}: {points:n}"),
    S(e.StartReport, "{player} and {opponent} start an unlimited match.", length=0, resumed=False),
    S(e.StartReport, "{player} and {opponent} start a {length:n} point match.", resumed=False),
    S(e.StartReport, "{player} and {opponent} are resuming their unlimited match.",
      length=0, resumed=True),
    S(e.StartReport, "{player} and {opponent} are resuming their {length:n}-point match.",
      resumed=True),
]

_PLAYING = [
    S(e.GameStarted, "Starting a new game with {opponent}."),
    S(e.OpeningRolled, "{player} rolled {die:n}, {opponent} rolled {opponent_die:n}"),
    S(e.AutomaticDouble, "The number on the doubling cube is now {value:n}"),
    S(e.FirstMove, "It's your turn to move.", player=YOU),
    S(e.FirstMove, "{player} makes the first move."),
    S(e.RollOrDouble, "It's your turn. Please roll or double"),
    S(e.Rolled, "You roll {roll:roll}.", player=YOU),
    S(e.Rolled, "{player} rolls {roll:roll}."),
    S(e.PleaseMove, "Please move 1 piece.", pieces=1),
    S(e.PleaseMove, "Please move {pieces:n} pieces."),
    S(e.CannotMove, "{player} can't move."),
    S(e.OnlyMove, "The only possible move is {hops:hops} ."),
    S(e.BoreOff, "Bearing off: {sources:sources}", greedy=True),
    S(e.BoreOff, "Bear off: {sources:sources}", greedy=False),
    S(e.Moved, "{player} moves {hops:hops} ."),
    S(e.Doubled, "You double. " + _WAIT.format("{answerer}"), player=YOU, may_redouble=False),
    S(e.Doubled, "You double. " + _WAIT_OR_REDOUBLE.format("{answerer}"),
      player=YOU, may_redouble=True),
    S(e.Doubled, f"{{player}} doubles. {_ANSWER}", answerer=YOU, may_redouble=False),
    S(e.Doubled, f"{{player}} doubles. {_ANSWER_OR_REDOUBLE}", answerer=YOU, may_redouble=True),
    S(e.Doubled, "{player} doubles."),
    S(e.Redoubled, "You accept the double to {value:n} and redouble.", player=YOU),
    S(e.Redoubled, "{player} redoubles.", value=0),
    S(e.Redoubled, f"{{player}} redoubles to {{value:n}}. {_ANSWER}", may_redouble=False),
    S(e.Redoubled, f"{{player}} redoubles to {{value:n}}. {_ANSWER_OR_REDOUBLE}",
      may_redouble=True),
    S(e.AnswerAwaited, _WAIT.format("{opponent}"), may_redouble=False),
    S(e.AnswerAwaited, _WAIT_OR_REDOUBLE.format("{opponent}"), may_redouble=True),
    S(e.Took, "You accept the double. The cube shows {value:n}.", player=YOU, redouble=False),
    S(e.Took, "You accept the redouble. The cube shows {value:n}.", player=YOU, redouble=True),
    S(e.Took, "{player} accepts the double.", value=0, redouble=False),
    S(e.Took, "{player} accepts the redouble.", value=0, redouble=True),
    S(e.Took, "{player} accepts the double. The cube shows {value:n}.", redouble=False),
    S(e.Took, "{player} accepts the redouble. The cube shows {value:n}.", redouble=True),
    S(e.ResignationOffered, "You want to resign. {winner} will win {points:points}.", player=YOU),
    S(e.ResignationOffered,
      f"{{player}} wants to resign. You will win {{points:points}}. {_ANSWER}", winner=YOU),
    S(e.ResignationOffered, "{player} wants to resign. {winner} will win {points:points}."),
    S(e.ResignationRejected, "You reject. The game continues.", player=YOU),
    S(e.ResignationRejected, "{player} rejects. The game continues."),
]

_ENDING = [
    S(e.Dropped, "You give up. {winner} wins {points:points}.", player=YOU),
    S(e.Dropped, "{player} gives up. You win {points:points}.", winner=YOU),
    S(e.Dropped, "{player} gives up. {winner} wins {points:points}."),
    S(e.ResignationAccepted, "You accept and win {points:points}.", winner=YOU),
    S(e.ResignationAccepted, "{winner} accepts and wins {points:points}."),
    S(e.GameWon, "You win the game and get {points:points}. Congratulations!", winner=YOU),
    S(e.GameWon, "{winner} wins the game and gets {points:points}. Sorry.", you_lost=True),
    S(e.GameWon, "{winner} wins the game and gets {points:points}."),
    S(e.Score, f"score in unlimited match: {_SCORES}", length=0),
    S(e.Score, f"score in {{length:n}} point match: {_SCORES}"),
    S(e.JoinOrLeave, "Type 'join' if you want to play the next game, type 'leave' if you don't."),
    S(e.MatchWon, "You win the {length:n} point match {score:score} .", winner=YOU),
    S(e.MatchWon, "{winner} wins the {length:n} point match {score:score} ."),
    S(e.ResultReport, "{winner} wins a {length:n} point match against {loser}  {score:score} ."),
    S(e.MatchSaved, "** You terminated the game. The game was saved.",
      player=YOU, departure=Departure.LEFT),
    *(S(e.MatchSaved, departure.value.format("{player}") + " The game was saved.",
        departure=departure) for departure in Departure),
]

_OTHER = [
    S(e.Watching, "You're now watching {name}.", started=True),
    S(e.Watching, "You stop watching {name}.", started=False),
    *(S(e.Toggled, f"** {line}", toggle=toggle, on=on)
      for toggle, lines in TOGGLES.items() for on, line in zip((True, False), lines, strict=True)),
    S(e.ShutdownWarning, "*** ATTENTION ! FIBS will shut down in {seconds:n} seconds."),
    S(e.SavedMatch,
      "{mark:mark}{opponent:<15} {length:length>9} {points:n>16} - {opponent_points:n>2}"),
    S(e.RunningMatch, "{player:<15} - {opponent:>15} (unlimited match {score:score})", length=0),
    S(e.RunningMatch, "{player:<15} - {opponent:>15} ({length:n} point match {score:score})"),
    S(e.RatingRow, "{rank:n>5} {name:<15} {rating:rating>7} {experience:n>8}"),
]
# fmt: on

# The same in both modes.
PLAIN = [*_STARTING, *_PLAYING, *_ENDING, *_OTHER]
