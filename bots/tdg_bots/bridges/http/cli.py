"""`tdg-engine serve`."""

from contextlib import closing, suppress
from typing import Annotated

import typer

from tdg_engine.agents.specs import parse_agent
from tdg_engine.analysis.hints import DEFAULT_ADVISER
from tdg_engine.runtime.extras import require_extra

DEFAULT_PORT = 8321


def serve(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 picks a free one.")] = DEFAULT_PORT,
    agent: Annotated[str, typer.Option(help="Who answers.")] = DEFAULT_ADVISER,
    max_ply: Annotated[int, typer.Option(min=1, max=4, help="The deepest search allowed.")] = 4,
    max_waiting: Annotated[
        int, typer.Option(min=1, max=10_000, help="Refuse a request if so many are unanswered.")
    ] = 32,
) -> None:
    """Answer GET /hint?id=ID[&dice=31][&ply=N] over HTTP."""
    require_extra("aiohttp", "web", "tdg-engine serve")
    from tdg_bots.bridges.http.hint_queue import HintQueue
    from tdg_bots.bridges.http.server import serve_until_signalled

    hints = HintQueue(parse_agent(agent), max_ply, max_waiting)
    with suppress(KeyboardInterrupt), closing(hints):
        hints.warm_up()
        serve_until_signalled(hints, host, port)
