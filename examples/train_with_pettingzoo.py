"""Train a tiny agent in the PettingZoo environment, and enter it in a tournament.

It scores each legal action by seven weighted features, and learns the weights by REINFORCE.
It needs the `rl` extra. Usage: python train_with_pettingzoo.py [TRAINING_GAMES] [MATCHES]
"""

import sys

import numpy as np

from tdg_bots import run_tournament
from tdg_bots.bridges.pettingzoo import PolicyAgent, env, source_and_die

LEARNING_RATE = 0.05


def features(counts, action):
    """Describe what an action does. Each side's 26 counts are in that side's own numbering."""
    mine, theirs = counts[:26], counts[26:52]
    source, die = source_and_die(action)
    target = max(source - die, 0)
    return [
        target == 0,  # bears off
        target > 0 and theirs[25 - target] == 1,  # hits
        target > 0 and mine[target] == 0,  # lands alone
        target > 0 and mine[target] == 1,  # makes a point
        mine[source] == 2,  # breaks a point
        source <= 6,  # moves within the home board
        source / 12,
    ]


def choices(observation):
    """Return the legal actions, and a row of features for each."""
    actions, counts = np.flatnonzero(observation["action_mask"]), observation["observation"]
    return actions, np.array([features(counts, action) for action in actions], float)


class TinyAgent(PolicyAgent):
    def __init__(self, weights):
        self.weights = weights

    def choose_action(self, observation):
        actions, rows = choices(observation)
        return actions[np.argmax(rows @ self.weights)]


def train(games):
    game, random = env(opponent="random"), np.random.default_rng(1)
    weights, usual_reward = np.zeros(7), 0.0
    for seed in range(games):
        game.reset(seed=seed)
        gradient = np.zeros_like(weights)
        for _ in game.agent_iter():
            observation, reward, is_over, _, _ = game.last()
            if is_over:
                game.step(None)
                continue
            actions, rows = choices(observation)
            odds = np.exp(rows @ weights)
            chances = odds / odds.sum()
            chosen = random.choice(len(actions), p=chances)
            gradient += rows[chosen] - chances @ rows
            game.step(actions[chosen])
        weights += LEARNING_RATE * (reward - usual_reward) * gradient
        usual_reward += 0.1 * (reward - usual_reward)
    game.close()
    return TinyAgent(weights)


if __name__ == "__main__":
    agent = train(int(sys.argv[1]) if len(sys.argv) > 1 else 300)
    print("weights:", agent.weights.round(2))
    matches = int(sys.argv[2]) if len(sys.argv) > 2 else 100
    print(run_tournament([agent, "random"], matches=matches, length=1, luck=False))
