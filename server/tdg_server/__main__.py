from tdg_server.cli import main

main()
