"""A worker process. People use `tdg-tournament`."""

from tdg_bots.tournament.play.worker import main

main()
