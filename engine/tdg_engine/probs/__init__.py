"""PROBS: "Playing Board Games with the Predict Results of Beam Search Algorithm"."""
