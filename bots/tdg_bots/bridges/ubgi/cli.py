"""`tdg-engine ubgi`."""

import os
import sys
from contextlib import closing, suppress
from typing import Annotated

import typer

from tdg_bots.bridges.ubgi.engine import Engine
from tdg_engine.agents.shipped import BEST_NET
from tdg_engine.agents.specs import parse_agent


def ubgi(
    agent: Annotated[
        str, typer.Option(help="Who answers, such as pubeval or my_bot.py:MyAgent.")
    ] = f"{BEST_NET}:ply=2",
) -> None:
    """Be a UBGI engine on standard input and output."""
    engine = Engine(parse_agent(agent))
    with os.fdopen(os.dup(1), "wb") as replies, closing(engine), suppress(KeyboardInterrupt):
        os.dup2(2, 1)  # What an agent prints must not reach the controller.
        engine.serve(sys.stdin.buffer, replies)
