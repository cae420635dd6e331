"""The agents that enter a tournament, and the files that each one is made of."""
