import asyncio
import json
from types import SimpleNamespace

from tdg_bench import server_load, server_players
from tdg_bench.server import server
from tdg_bench.server_players import (
    Player,
    Tally,
    log_in_all,
    player_name,
    register_all,
    set_pace,
)
from tdg_engine import load_agent, play_match
from tdg_protocol import Colour, FairDice
from tdg_protocol.fibs.board import write_board
from tests.server.harness import PATIENCE


async def test_the_crowd_plays_match_after_match(club, monkeypatch):
    real_roll = FairDice.roll
    monkeypatch.setattr(FairDice, "roll", lambda _, *at: real_roll(FairDice.repeatable("a"), *at))
    tally, onlooker = Tally(2), await club.user("onlooker")
    players = [Player(player_name(number), tally) for number in range(2)]
    await register_all(club.address, 2)
    await log_in_all(club.address, players)
    set_pace(players, tally, 0)
    players[0].invite()
    async with asyncio.timeout(PATIENCE):
        for _ in range(2):
            await onlooker.until(b" wins a 2 point match against ")
    assert (tally.lost, tally.matches > 0, tally.moves > 50) == (0, True, True)
    for player in players:
        player.close()


async def test_an_opening_is_played_wherever_its_packet_is_cut(match):
    board = ":".join(await match[0].board())
    data = f"You rolled 3, bob rolled 1\r\nIt's your turn to move.\r\n{board}\r\n".encode()
    for cut in range(len(data)):
        sent, player = [], Player("alice", Tally(5, pause=0))
        player.partner = player
        player.connection_made(SimpleNamespace(write=sent.append))
        player.data_received(data[:cut])
        player.data_received(data[cut:])
        assert [line[:5] for line in sent] == [b"login", b"move "]


def test_the_bench_reports_on_a_server_of_its_own(monkeypatch, tmp_path, capsys):
    monkeypatch.setattr(server_load, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(server_load, "_QUIET_SECONDS", 0)
    server([4], seconds=0.001, as_json=True)
    (load,) = json.loads(capsys.readouterr().out)["loads"]
    assert (load["users"], load["arrival_kb"] > 1) == (4, True)
    assert list(tmp_path.iterdir()) == []


def test_the_quick_choice_of_a_move_is_the_plain_one():
    record = play_match(load_agent("random"), load_agent("random"), length=1, seed=1)
    matches = [moment.after for moment in record.replay() if moment.after.roll]
    boards = [
        write_board(match, match.turn, "You", "bob", colour).encode()
        for match in matches
        for colour in Colour
    ]
    quick = {board: line for board in boards if (line := server_players._quick_move(board))}
    assert len(quick) > 20
    assert quick == {board: server_players._any_move(board) for board in quick}
