"""Playing one match between two agents in this process, and scoring a match's record."""

import random
import sys
from collections.abc import Callable, Sequence

from tdg_bots.tournament.schedule.plan import MatchResult, Plan
from tdg_engine import Agent, Roll
from tdg_engine.agents.ranking import Analyst
from tdg_engine.agents.turns import AgentFaultError, Player, crash_report, seed_for
from tdg_engine.analysis.luck import total_luck
from tdg_engine.formats import write_mat
from tdg_engine.rules import Match, Phase, Record, actions
from tdg_engine.rules.actions import Action
from tdg_engine.rules.cube import MAX_CUBE
from tdg_protocol import FairDice
from tdg_protocol.fibs.board import checkers_to_move

LUCK_JUDGE = "tdg40"
NOBODY = -1
# Two agents can keep each other on the bar for a long time, but not so long.
_MAX_ROLLS = 20_000  # in a game


def play_match(
    plan: Plan,
    pairing: int,
    number: int,
    agents: Sequence[Agent],
    judge: Analyst | None,
    waiting_for: Callable[[int], None],
) -> MatchResult:
    """`waiting_for` is told which of `agents` is being asked, or NOBODY."""
    swap, seed = number % 2, plan.dice_seed(pairing, number)
    side = 0
    try:
        for side, agent in enumerate(agents):
            waiting_for(side)
            _reseed(agent, seed_for(seed, side ^ swap))
        players, dice = [Player(agent) for agent in agents], _dice(plan, pairing, number)
        match = start = Match.start(plan.rules)
        played: list[Action] = []
        rolls = 0
        while match.phase is not Phase.OVER and (plan.length or not match.games_played):
            action: Action | None
            if match.phase is Phase.OPENING:
                rolls *= bool(played) and isinstance(played[-1], actions.OpeningRoll)
                action, rolls = actions.OpeningRoll(dice(match.games_played, rolls)), rolls + 1
            elif match.roll and not (
                match.resignation or checkers_to_move(match.position, match.roll)
            ):
                action = actions.Move(match.turn)
            else:
                side = (match.to_act or 0) ^ swap
                waiting_for(side)
                action = players[side].decide(match)
            if action is None:
                action, rolls = (
                    actions.Throw(match.turn, dice(match.games_played, rolls)),
                    rolls + 1,
                )
            if rolls > _MAX_ROLLS:
                raise AgentFaultError(f"was on roll when a game reached {_MAX_ROLLS:,} rolls")
            played.append(action)
            match, _ = match.apply(action)
    except AgentFaultError as fault:
        return MatchResult.forfeited(plan, side, str(fault))
    finally:
        waiting_for(NOBODY)
    return scored(plan, pairing, Record(("", ""), start, tuple(played)), match, swap, judge)


def scored(
    plan: Plan, pairing: int, record: Record, final: Match, seat: int, judge: Analyst | None
) -> MatchResult:
    """The pairing's first agent sat in `seat`."""
    # Points beyond the match's length are worth nothing, and would only add noise.
    points, against = (min(final.score[at], plan.length or MAX_CUBE * 3) for at in (seat, 1 - seat))
    luck = round(1e6 * total_luck(judge, record)) * (1 - 2 * seat) if judge else 0
    first, second = (plan.labels[agent] for agent in plan.pairings[pairing])
    named = Record((second, first) if seat else (first, second), record.start, record.actions)
    mat = write_mat(named) if plan.mat else ""
    return MatchResult(int(points > against), points, against, final.games_played, luck, mat=mat)


def _reseed(agent: Agent, seed: int) -> None:
    """The shared generators too, which is what a quickly written agent will use."""
    random.seed(seed)
    if numpy := sys.modules.get("numpy"):
        numpy.random.seed(seed)
    try:
        agent.reseed(seed)
    except (Exception, SystemExit) as error:
        raise AgentFaultError(crash_report(error)) from error


def _dice(plan: Plan, pairing: int, number: int) -> Callable[[int, int], Roll]:
    """By game and roll. They are the dice that a compiled game, or our own server, would throw."""
    if not plan.is_cubeless_money:
        return FairDice.repeatable(plan.dice_seed(pairing, number)).roll
    from tdg_engine.agents.duel import duel_roll

    seed = plan.kernel_seed(pairing, number)
    return lambda game, index: duel_roll(seed, index)
