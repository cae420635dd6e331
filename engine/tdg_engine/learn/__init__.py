"""Training: TD(lambda), minibatch self-play and the papers' experiments."""
