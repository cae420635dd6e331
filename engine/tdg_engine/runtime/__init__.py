"""What every command needs and that has nothing to do with backgammon."""
