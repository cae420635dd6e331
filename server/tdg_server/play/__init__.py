"""Matches: agreeing on one, playing it, telling of it, saving it and rating it."""
