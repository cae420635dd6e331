"""A worker process, in which agents play. People use `tdg-tournament`."""

import gc
import sys
from importlib import import_module

# Imports make no garbage, and looking for some would take a fifth of their time.
gc.disable()
from tdg_bots.tournament.play.worker import work  # noqa: E402

# The arguments are the three open files of `work`, and then any modules that jobs will need.
for module in sys.argv[4:]:
    import_module(module)
gc.freeze()
gc.enable()
work(*map(int, sys.argv[1:4]))
