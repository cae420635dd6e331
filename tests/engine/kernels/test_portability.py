import os
import subprocess
import sys

import numpy as np

from tdg_engine import load_agent
from tdg_engine.agents.duel import play_cubeless

GAMES = """
from tdg_engine import load_agent
from tdg_engine.kernels.tiles import has_bfloat16
from tdg_engine.agents.duel import play_cubeless
assert not has_bfloat16()
print(*play_cubeless(load_agent("tdg40"), load_agent("tdg21"), range(40))[0].ravel())
"""


def test_a_plain_processor_with_nowhere_to_keep_a_cache_plays_the_same_games(tmp_path):
    (tmp_path / "file").touch()  # no folder can be made below a file, even by root
    environment = os.environ | {
        "NUMBA_CPU_NAME": "generic",
        "XDG_CACHE_HOME": str(tmp_path / "file" / "cache"),
    }
    run = subprocess.run(
        [sys.executable, "-c", GAMES], env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    assert run.stderr.count("Other parts may follow") == 1
    assert run.stderr.count("Compiled code cannot be kept") == 1
    here = play_cubeless(load_agent("tdg40"), load_agent("tdg21"), range(40))[0].ravel()
    # Rounding differs without fused multiply-add, which can tip a rare tie.
    assert (np.array(run.stdout.split(), int) == here).mean() >= 0.95
