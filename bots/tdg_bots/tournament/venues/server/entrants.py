"""A tournament's players on a server: bot processes of ours, and bots that are there already."""

import asyncio
from collections.abc import Sequence
from dataclasses import dataclass

from tdg_bots.tournament.schedule.plan import Plan
from tdg_engine.agents.specs import AgentSpec
from tdg_engine.runtime.children import (
    EXIT_WITH_PARENT,
    Child,
    exit_report,
    python_module,
)
from tdg_protocol import Login


@dataclass(eq=False)
class Entrant:
    name: str
    spec: AgentSpec | None  # None for a remote bot
    process: Child | None = None
    is_ready: bool = False
    fault: str = ""  # as it told the director

    @property
    def death(self) -> str:
        status = self.process.poll() if self.process else None
        return "" if status is None else exit_report(status)

    def start(self, plan: Plan, director: Login, rivals: Sequence[str]) -> None:
        assert self.spec
        flags = {
            "agent": self.spec.from_any_folder(),
            "host": director.address.host,
            "port": director.address.port,
            "name": self.name,
            "director": director.name,
            "allow": ",".join(rivals),
            "move-seconds": plan.move_seconds,
        }
        arguments = [f"--{flag}={value}" for flag, value in flags.items()]
        command = python_module("tdg_bots.bot", *arguments, EXIT_WITH_PARENT)
        self.process = Child(command, env={"TDG_PASSWORD": director.password})

    async def stop(self) -> None:
        process, self.process, self.is_ready = self.process, None, False
        if process:
            await asyncio.to_thread(process.stop, 0)
