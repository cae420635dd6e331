"""Whole matches of random actions, for the tests of records and match files."""

import random

from tdg_engine.rules import Match, Phase, Record, Roll, Rules, actions

# A very bad play, a double that is far too early, and a pass of it.
THREE_BLUNDERS = Record(
    ("<b>Ann</b>", "Bo"),
    Match.start(Rules(5)),
    (
        actions.OpeningRoll(Roll(3, 1)),
        actions.Move(0, ((6, 3), (3, 2))),
        actions.Double(1),
        actions.Reject(0),
    ),
)


def random_record(rules, seed, players=("Left", "Right"), games=3, stop=10_000, mishaps=False):
    """`stop` cuts it short after so many actions. `mishaps` adds illegal plays and forfeits."""
    generator, played = random.Random(seed), []
    match = start = Match.start(rules)
    while match.phase is not Phase.OVER and (rules.length or match.games_played < games):
        if len(played) >= stop and not match.resignation and not match.redoubled:
            break
        played.append(_random_action(match, generator, mishaps))
        match, _ = match.apply(played[-1])
    return Record(players, start, tuple(played))


def as_filed(record):
    """Return all of a record that every format of match file keeps."""
    return [
        {
            "score": game.start.score,
            "crawford": game.start.crawford,
            "winner": game.winner,
            "points": game.points,
            "boards": [
                each.after.position_for(0)
                for each in game.moments
                if each.after.roll and not each.before.roll
            ],
            "cube": game.cube,
        }
        for game in record.games()
    ]


def _random_action(match, generator, mishaps):
    seat, drawn = match.to_act, generator.random()
    if match.phase is Phase.OPENING:
        return actions.OpeningRoll(Roll(*generator.sample(range(1, 7), 2)))
    if match.resignation or match.redoubled:
        return actions.Accept(seat)
    if match.phase is Phase.DOUBLED:
        answers = [actions.Accept] * 3 + [actions.Reject]
        if match.may_redouble:
            answers += [actions.Redouble] * 2
        return generator.choice(answers)(seat)
    if drawn < 0.004:
        return actions.Resign(generator.randrange(2), generator.randint(1, 3))
    if match.phase is Phase.ROLLING:
        if mishaps and drawn < 0.006 and match.cube == 1:
            return actions.Forfeit(seat)
        if match.may_double and drawn < 0.03:
            return actions.Double(seat)
        return actions.Throw(seat, Roll(generator.randint(1, 6), generator.randint(1, 6)).sorted())
    if mishaps and drawn < 0.03:
        legal = match.position.legal_plays(match.roll)
        for play in match.position.legal_plays(Roll(2, 1)):
            if play not in legal and not play.result.is_over:
                return actions.Place(seat, play.result)
    plays = match.position.legal_plays(match.roll)
    return actions.Move(
        seat, tuple(step[:2] for step in generator.choice(plays).steps) if plays else ()
    )
