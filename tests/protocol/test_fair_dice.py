from collections import Counter
from dataclasses import replace

from tdg_engine.rules import Match, Record, Roll, Rules, actions
from tdg_protocol import YOU, Colour, FairDice, Terms, events, extensions, verify_dice
from tdg_protocol.fibs.dice_auditor import DiceAuditor

DICE = FairDice("00" * 32, ("ada", "bob"))
PLAYERS = ("ada", "bob")


def short_match(dice):
    """Two games, each resigned after its opening roll."""
    played = []
    for game in range(2):
        for index in range(99):
            played.append(actions.OpeningRoll(dice.roll(game, index)))
            if not played[-1].roll.is_double:
                break
        played += [actions.Resign(0), actions.Accept(1)]
    return Record(PLAYERS, Match.start(Rules(2)), tuple(played))


def test_the_rolls_of_a_seed_never_change():
    rolls = [DICE.roll(game, index) for game in range(2) for index in range(3)]
    assert " ".join(f"{roll.first}{roll.second}" for roll in rolls) == "34 33 65 65 33 62"
    assert DICE.commitment == "60e05bd1b195af2f94112fa7197a5c88289058840ce7c6df9693756bc6250f55"


def test_all_throws_are_equally_likely():
    counts = Counter(DICE.roll(0, index) for index in range(36_000))
    chi_squared = sum((count - 1000) ** 2 / 1000 for count in counts.values())
    assert len(counts) == 36
    assert chi_squared < 66.6  # one in a thousand, with 35 degrees of freedom


def test_another_seed_nonce_or_roll_is_found_out():
    record = short_match(DICE)
    assert verify_dice(record, DICE, DICE.commitment, "ada").fair
    other = replace(DICE, seed="11" * 32)
    assert "not the one" in verify_dice(short_match(other), other, DICE.commitment).text
    assert "your nonce" in verify_dice(record, DICE, DICE.commitment, "eve").text
    verdict = verify_dice(short_match(other), DICE, DICE.commitment)
    assert not verdict.fair
    assert verdict.text == "Roll 1 of game 1 does not follow from the seed."


def test_an_honest_record_of_other_rolls_than_were_shown_is_found_out():
    record = short_match(DICE)
    result = extensions.Result(1, PLAYERS, Terms(2), (0, 2), 1, "played", 0)

    def verdict(shown):
        auditor = DiceAuditor()
        auditor.saw_start(
            extensions.MatchInfo(1, PLAYERS, Terms(2), DICE.commitment, False, True), "ada"
        )
        auditor.saw(events.OpeningRolled(YOU, shown.first, "bob", shown.second))
        auditor.saw(extensions.State(1, PLAYERS, 0, Colour.O, record.start, False))
        return auditor.verify(extensions.Finished(result, record, DICE))

    assert verdict(DICE.roll(0, 0)).fair
    assert not verdict(Roll(6, 6)).fair
