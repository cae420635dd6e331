"""`python -m tdg_bots.bot`, by which a server or a client starts a bot."""

from tdg_bots.bot.cli import main

main()
