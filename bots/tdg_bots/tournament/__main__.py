"""A worker process. People use `tdg-tournament`."""

from tdg_bots.tournament.worker import main

main()
