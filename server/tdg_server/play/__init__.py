"""Live and saved matches, with their clocks, forfeits and ratings."""
