"""Following a match on servers that word their prompts otherwise, or leave them out."""

import pytest

from tdg_engine import MatchView, Owner, Roll
from tdg_engine.rules import Phase
from tdg_protocol import YOU, Board, Decoder, commands
from tdg_protocol.fibs.tracker import Tracker

STARTED = "** You are now playing a 5 point match with rival"
RESUMED = "You are now playing with rival. Your running match was loaded."
PROMPTS = [
    "It's your turn. Please roll or double",
    "It's your turn. Please roll or double.",
    "It's your turn to roll or double.",
    "Over to you, in words that no client knows.",
]
NO_CUBE = {"cube": 2, "owner": Owner.OPPONENT}


def board(roll=None, doubled=False, in_game=True, **view):
    view = MatchView(length=5, **view)
    return Board(YOU, "rival", view, roll=roll, doubled=doubled, in_game=in_game)


class Server:
    """It says what it is told to, and answers `board` with the board that it now has."""

    def __init__(self):
        self.board, self.boards_asked, self.decisions = None, 0, []
        self._lines, self._tracker = [], Tracker("ada", self._hear)

    def say(self, *lines, board=None):
        self.board = board or self.board
        self._lines += lines
        while self._lines:
            for event in Decoder().feed(f"{self._lines.pop(0)}\r\n".encode()):
                state = self._tracker.feed(event)
                if state and state.must_act:
                    self.decisions.append(state.match)

    def _hear(self, command):
        assert command == commands.Board()
        self.boards_asked += 1
        self._lines.append(self.board)

    @property
    def phases(self):
        return [match.phase for match in self.decisions]


@pytest.mark.parametrize("prompt", ["", *PROMPTS])
def test_a_board_that_gives_me_the_cube_asks_for_one_decision_whatever_follows(prompt):
    server = Server()
    server.say(STARTED, "rival moves 13-7 8-7 .", board(), prompt, board=board())
    assert server.phases == [Phase.ROLLING]


def test_without_the_cube_i_wait_for_the_server_to_roll():
    server = Server()
    server.say(STARTED, board(**NO_CUBE), "You roll 3 and 1.", board(Roll(3, 1), **NO_CUBE))
    assert server.phases == [Phase.MOVING]


@pytest.mark.parametrize("prompt", PROMPTS)
def test_without_the_cube_i_roll_if_the_server_prompts(prompt):
    server = Server()
    server.say(STARTED, board(**NO_CUBE), prompt, board=board(**NO_CUBE))
    assert server.phases == [Phase.ROLLING]


@pytest.mark.parametrize("line", ["You rolled 5, rival rolled 4.", "It's your turn to move."])
def test_an_opening_roll_with_no_board_is_played(line):
    server = Server()
    server.say(STARTED, "Starting a new game with rival.", line, board=board(Roll(5, 4)))
    assert [match.roll for match in server.decisions] == [Roll(5, 4)]


def test_my_turn_is_noticed_after_the_opponent_cannot_move():
    server = Server()
    server.say(STARTED, board(Roll(6, 6), on_roll=False), "rival can't move.", board=board())
    assert server.phases == [Phase.ROLLING]


@pytest.mark.parametrize(
    ("saved", "phases"),
    [
        (board(), [Phase.ROLLING]),
        (board(**NO_CUBE), [Phase.ROLLING]),
        (board(Roll(3, 1)), [Phase.MOVING]),
        (board(doubled=True, on_roll=False), [Phase.DOUBLED]),
        (board(on_roll=False), []),
    ],
)
def test_a_match_that_resumes_with_no_prompt_goes_on(saved, phases):
    server = Server()
    server.say(RESUMED, "turn: ada.", "match length: 5", board=saved)
    assert server.phases == phases


def test_a_question_that_comes_before_a_resumed_matchs_board_is_not_lost():
    server = Server()
    offer = "rival wants to resign. You will win 2 points. Type 'accept' or 'reject'."
    server.say(RESUMED, offer, board=board(on_roll=False))
    assert server.decisions[0].resignation.level == 2
    join = "Type 'join' if you want to play the next game, type 'leave' if you don't."
    server.say(RESUMED, join, board=board(in_game=False))
    assert server.phases[1:] == [Phase.OPENING]


def test_unknown_lines_cost_one_board_and_no_more():
    server = Server()
    theirs = board(on_roll=False)
    server.say(STARTED, theirs, *["Some news."] * 5, board=theirs)
    assert server.boards_asked == 1
    assert server.decisions == []
