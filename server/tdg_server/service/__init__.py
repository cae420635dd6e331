"""The running server: its listeners, chores, child processes and orderly end."""
