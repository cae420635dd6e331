"""The screen of a match that is being played or watched."""
