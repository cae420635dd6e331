"""The screens. Each is handed what it uses, and posts `requests` for anything else."""
