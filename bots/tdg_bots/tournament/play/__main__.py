"""A worker process, in which agents play. People use `tdg-tournament`."""

from tdg_bots.tournament.play.worker import main

main()
