from tdg_bots.bot.cli import main

main()
