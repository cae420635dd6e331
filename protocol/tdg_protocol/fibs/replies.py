"""The server's fixed sentences that carry no news of a game: refusals and remarks."""

from dataclasses import dataclass
from enum import Enum

from tdg_protocol.fibs.events import Event


@dataclass(frozen=True, slots=True)
class Refused(Event):
    """A command was not carried out."""

    problem: "Problem"
    text: str


@dataclass(frozen=True, slots=True)
class Notice(Event):
    """A fixed sentence that is no refusal, with the `Remark` that it is."""

    remark: "Remark"
    text: str


class Problem(Enum):
    """A reason for a refusal. Calling it, as in `Problem.GAGGED("bob")`, gives the event."""

    def __call__(self, *values: object) -> Refused:
        return Refused(self, self.value.format(*values))

    UNKNOWN_COMMAND = "** Unknown command: '{}'"
    ACCESS_DENIED = "** access denied!"
    NAME_TAKEN = "** Please use another name. '{}' is already used by someone else."
    BAD_NAME = "** Your name may only contain letters and the underscore character _ ."
    NO_PASSWORD = "** No password given. Please choose a new name"
    SHORT_PASSWORD = "Minimal password length is 4 characters."
    OLD_PASSWORD = "** Sorry. Old password not correct."
    PASSWORD_TWICE = "** Please give your new password twice."

    NOT_PLAYING = "** You're not playing."
    NOT_YOUR_MOVE = "** It's not your turn to move."
    ROLL_FIRST = "** You have to roll the dice before moving."
    UNREADABLE_MOVE = "** {} move: legal words are 'bar', 'home', 'off', 'b', 'h' and 'o'."
    TOO_FEW_MOVES = "** You must give {} moves."
    TOO_MANY_MOVES = "** Please don't give more than {} moves."
    NO_CHECKER = "** You can't move from {} in your {} move."
    NO_DIE = "** You can't move {} points in your {} move."
    BLOCKED = "** You can't move to {} in your {} move."
    BAR_FIRST = "** You have to remove pieces from the bar in your {} move."
    CANNOT_BEAR_OFF = "** You can't remove this piece in your {} move."
    BACKWARDS = "** You can't move home in your {} move."
    ALREADY_ROLLED = "** You did already roll the dice."
    NOT_YOUR_ROLL = "** It's not your turn to roll the dice."
    DOUBLE_AFTER_ROLL = "** You can only double before you roll the dice."
    DOUBLE_OFF_TURN = "** Please wait until {} has moved."
    NOT_YOUR_CUBE = "** It's not your turn to double"
    CRAWFORD = "** The Crawford rule doesn't allow you to double."
    NOTHING_OFFERED = "** {} didn't double or resign."
    NOTHING_TO_GIVE_UP = "** You're not playing, so you can't give up."
    BAD_RESIGNATION = "** Type 'n' (normal), 'g' (gammon) or 'b' (backgammon) after resign."
    ALREADY_DONE = "** You already did that."
    RESIGNATION_UNANSWERED = "** {} hasn't accepted or rejected your resign yet."
    ANSWER_RESIGNATION = "** {} wanted to resign. Type 'accept' or 'reject'."
    DOUBLE_UNANSWERED = "** {} hasn't responded to your double yet."
    ANSWER_DOUBLE = "** {} doubled you. Type 'accept' or 'reject'."
    REDOUBLE_IN_MATCH = "** Instant redoubles are only available for unlimited matches."
    NO_REDOUBLE = "** You are not allowed to redouble."
    CANNOT_BEAR_OFF_ALL = "** You can't bear off with every number you have rolled."
    NOT_YOUR_TURN = "** It's not your turn."
    IS_NOT_PLAYING = "** {} is not playing."
    PIP_REFUSED = "** {0} doesn't allow this. Ask {0} to 'toggle allowpip'"
    PIP_OFF = "** Type 'toggle allowpip' first."
    NOT_PLAYING_OR_WATCHING = "** You're not playing or watching."
    NO_ONE_TO_LEAVE = "** Error: No one to leave."

    INVITE_WHO = "** invite who?"
    NO_ONE_TO_GAG = "** There is no one called '{}'"
    NO_ONE_TO_LIST = "** There is no one called {}."
    NO_SUCH_PLAYER = "** There is no one called {}"
    INVITE_SELF = "** You can't invite yourself."
    REFUSING_GAMES = "** {} is refusing games."
    INVITER_BUSY = "** Error: {} is already playing with someone else."
    INVITED_BUSY = "** {} is already playing with someone else."
    ALREADY_PLAYING = "** You are already playing."
    NO_SAVED_MATCH = "** There's no saved match with {}. Please give a match length."
    BAD_LENGTH = "** The second argument to 'invite' has to be a number or the word 'unlimited'"
    INEXPERIENCED = "** You're not experienced enough to play a match of that length."
    JOIN_WHO = "** Error: Join who?"
    NOT_INVITED = "** {} didn't invite you."
    TWO_GAMES = "** You can't play two games at once"

    GAGGED = "** {} won't listen to you."
    GAGGING = "** You can't talk if you won't listen."
    SAY_OUTSIDE_GAME = "** 'say' can't be used outside a game"
    SHOUT_WHILE_SILENT = "** Please type 'toggle silent' again before you shout."
    NOT_WATCHING_OR_PLAYING = "** You're not watching or playing."
    UNKNOWN_USER = "** Don't know user {}."
    NOT_AWAY = "** You're not away."
    WATCH_WHO = "** Watch who?"
    NO_ONE_TO_WATCH = "** There's no one called {}."
    BLINDED = "** {} doesn't want you to watch."
    WATCH_SELF = "** Use a mirror to do that."
    WATCH_WHILE_PLAYING = "** You can't watch another game while you're playing."
    NOT_WATCHING = "** You're not watching."
    LOOK_AT_WHO = "** Look at who?"
    NO_LOOKING = "** {} doesn't want you to look."
    NAME_MISSING = "** please give a name as an argument."
    NO_INFORMATION = "No information found on user {}."
    CANNOT_SHOW = "** Don't know how to show {}"
    NO_SAVED_GAME = "** There is no saved game with {}."
    CANNOT_TOGGLE = "** Don't know how to toggle {}"
    BAD_VARIABLE = "** Invalid argument. Type 'help set'."
    BAD_BOARDSTYLE = "** Valid arguments are the numbers 1 to 3."
    BAD_SIZE = "** Valid arguments are the numbers 0 to 999. Use 0 for no {}."
    BAD_REDOUBLES = "** Valid arguments are 'none', 'unlimited' and the numbers 1 to 99."
    BAD_SORTWHO = "** Unknown value '{}'. Try 'login', 'name', 'rating' or 'rrating'."
    BAD_TIMEZONE = "Can't find timezone '{}'. Try one of:"

    # FIBS has no words for the rest.
    USAGE = "** Usage: {}"
    NO_HELP = "** No help available on {}"
    LONG_NAME = "** Your name may have at most {} characters."
    LONG_LINE = "** That line was ignored: it is longer than {} bytes."
    BANNED = "** This account is banned."
    THROTTLED = "** Too many attempts. Please try again in {} seconds."
    SERVER_FULL = "** The server has too many connections. Please try again later."
    REGISTRATION_CLOSED = "** This server takes no new accounts."
    NOT_SAVED = "** The server could not save that, so it did not happen: {}."
    FAILED = "** The server failed to carry out that command."
    LIMIT = "** That is over the server's limit of {}."
    NO_GAME = "** No game is in progress. Type 'join' to start the next."
    NO_CUBE = "** The cube cannot be turned in this game."
    BAD_TERMS = "** Those terms are not possible: {}."
    NO_SUCH_MATCH = "** There is no such match."
    UNFINISHED = "** That match is not finished."
    TOO_LATE_FOR_NONCE = "** The dice of this match are already fixed."
    NOT_A_DIRECTOR = "** Only a tournament director may do that."
    ADDRESS_BANNED = "** Your address is banned."
    REMOVED = "** This account has been removed."
    NO_GUESTS = "** This server takes no guests."
    MEMBERS_ONLY = "** A guest cannot do that. Please register first."
    BAD_TOKEN = "** That is not this server's token for visitors."
    BAD_SSH_KEY = "** That SSH key cannot be used: {}."
    NO_TAKEBACK = "** You can't take back a move: {}."
    BAD_TOURNEY = "** Tournaments: {}."


class Remark(Enum):
    """A kind of notice. Calling one, as in `Remark.NOW_WATCHED("bob")`, gives the event."""

    def __call__(self, *values: object) -> Notice:
        return Notice(self, self.value.format(*values))

    ONE_ACCOUNT = "One account per person only!"
    EXTENSIONS = "This is a tdgammon server, with extensions of version {}."
    NAME_ACCEPTED = "Your name will be {}"
    REGISTERED = "You are registered."
    AUTHENTICATED = "** User {} authenticated."
    LAST_LOGIN = "** Last login: {}  from {}"
    GOODBYE = " " * 29 + "Goodbye."
    TIMED_OUT = "Connection timed out."
    REPLACED = "** You logged in elsewhere, so this connection is closed."
    DATE = "{}   ( {} UTC )"

    TYPE_JOIN = "Type 'join {}' to accept."
    WAIT_FOR_JOIN = "** Please wait for {} to join too."
    DONE = "Done."
    YOUR_GAME_SAVED = "Your game with {} was saved."
    PIPS = "Pipcounts: {} {}   {} {}"

    HEARD_BY_NOBODY = "** But nobody heard you."
    HEARD_BY_ONE = "** 1 user heard you."
    HEARD_BY = "** {} users heard you."
    NO_MAIL = "There are no new messages for you."
    GAG = "** You gag {}."
    UNGAG = "** You ungag {}."
    GAGGED_USERS = "** Gagged users: {}"
    BLIND = "** You blind {}."
    UNBLIND = "** You unblind {}."
    BLINDED_USERS = "** Blinded users: {}"
    BANNED_FROM_WATCHING = "{} bans you from watching."
    YOU_ARE_AWAY = "You're away. Please type 'back'"
    IS_AWAY = "{} is away: {}"
    NO_ONE_AWAY = "None of the users is away."
    BACK = "Welcome back."
    NOTHING_TO_WATCH = "{} is not doing anything interesting."
    NOW_WATCHED = "{} is watching you."
    OPPONENT_WATCHED = "{} starts watching {}."
    WATCH_SWITCHED = "** You stop watching {}."
    UNWATCHED = "{} stops watching you."
    OPPONENT_UNWATCHED = "{} stops watching {}."
    WATCHED_GONE = "{}. You're not watching anymore."

    SAVED_HEADING = "  opponent          matchlength   score (your points first)"
    NO_SAVED_GAMES = "no saved games."
    SAVED_COUNT_NONE = "{} has no saved games."
    SAVED_COUNT_ONE = "{} has 1 saved game."
    SAVED_COUNT = "{} has {} saved games."
    GAMES_HEADING = "List of games:"
    RATINGS_HEADING = " rank name            rating    Experience"
    NO_WATCHERS = "Watching players: none."
    WATCHERS_HEADING = "Watching players:"
    WATCHER = "{} is watching {}."
    USER_COUNT = "There are {} users logged on."
    PASSWORD_CHANGED = "Password changed."
    ADDRESS_SET = "Your email address is '{}'."
    SETTINGS_SAVED = "Settings saved."
    SORTWHO_SET = "Value of 'sortwho' set to {}"
    VALUE_SET = "Value of '{}' set to {}."
    VALUE_IS = "Value of '{}' is {}"
    WAVE = "{} waves goodbye."
    YOU_WAVE = "You wave goodbye."
    WAITING_FOR = "** You will be told when {} logs in or ends a match."
    AWAITED_FREE = "** {} is free now."

    WHERE = "{} connects from {}"
    MOST_USERS = "max_logins is {}"
    STATISTICS = "Up for {} hours, with {} users online, {} accounts and {} running matches."

    COMMITMENT = "** Dice commitment for {} and {}: {}"
    NO_COMMITMENT = "** You have no match or invitation, so there is no dice commitment."
    NONCE_SET = "** Your nonce is noted."
    DECLINED = "** You decline the invitation of {}."
    ADJOURNED = "** Your match with {} is adjourned, and will not be forfeited."
    FORFEIT_WARNING = "** Resume your match with {}: you forfeit it after they have waited {}."
    FORFEITED = "** {} forfeits the match with {}: {}."
    FOLLOWING = "** You follow the matches of {} players."
    AVERAGE = "On average {} users have been online since the server started, and at most {}."
    VERSION = "tdgammon server {}, speaking CLIP 1008."
    TAKEN_BACK = "** {} takes back a move."
    SSH_KEY_ADDED = "** The SSH key {} now logs you in."
    SSH_KEY_REMOVED = "** The SSH key {} is removed."
    NO_SSH_KEYS = "You have no SSH keys."
    TOURNEY = "** Tournament {}: {}"


# Turned on, turned off; in the order in which `toggle` lists them.
TOGGLES = {
    "allowpip": (
        "You allow the use the server's 'pip' command.",
        "You don't allow the use of the server's 'pip' command.",
    ),
    "autoboard": (
        "The board will be refreshed after every move.",
        "The board won't be refreshed after every move.",
    ),
    "autodouble": (
        "You agree that doublets during opening double the cube.",
        "You don't agree that doublets during opening double the cube.",
    ),
    "automove": (
        "Forced moves will be done automatically.",
        "Forced moves won't be done automatically.",
    ),
    "bell": (
        "Your terminal will ring the bell if someone talks to you or invites you",
        "Your terminal won't ring the bell if someone talks to you or invites you",
    ),
    "crawford": (
        "You insist on playing with the Crawford rule.",
        "You would like to play without using the Crawford rule.",
    ),
    "double": (
        "You will be asked if you want to double.",
        "You won't be asked if you want to double.",
    ),
    "greedy": ("Will use automatic greedy bearoffs.", "Won't use automatic greedy bearoffs."),
    "moreboards": ("Will send rawboards after rolling.", "Won't send rawboards after rolling."),
    "moves": (
        "You want a list of moves after this game.",
        "You won't see a list of moves after this game.",
    ),
    "notify": (
        "You'll be notified when new users log in.",
        "You won't be notified when new users log in.",
    ),
    "ratings": (
        "You'll see how the rating changes are calculated.",
        "You won't see how the rating changes are calculated.",
    ),
    "ready": (
        "You're now ready to invite or join someone.",
        "You're now refusing to play with someone.",
    ),
    "report": (
        "You will be informed about starting and ending matches.",
        "You won't be informed about starting and ending matches.",
    ),
    "silent": (
        "You won't hear what other players shout.",
        "You will hear what other players shout.",
    ),
    "telnet": (
        "You use telnet and don't need extra 'newlines'.",
        "You use a client program and will receive extra 'newlines'.",
    ),
    "wrap": ("The server will wrap long lines.", "Your terminal knows how to wrap long lines."),
}
