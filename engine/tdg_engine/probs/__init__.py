"""The PROBS algorithm and its games."""
