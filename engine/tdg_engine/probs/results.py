"""What an action can bring about, for the player who made it."""

LOSS, DRAW, WIN, ONGOING = -1, 0, 1, 2
