"""Commands that other packages add to `tdg-engine`, through an entry point.

An entry point in the group `tdgammon.commands` gives a command's name, and a function with typer's
annotations. It is looked for only when that command is run or all commands are listed, so the
built-in commands start no slower for it.
"""

from importlib import metadata
from typing import Any

import typer
from typer.core import TyperGroup

from tdg_engine.runtime.console import make_app

COMMAND_GROUP = "tdgammon.commands"


class CommandsWithPlugins(TyperGroup):
    """This group of commands falls back on the entry points for a name that it lacks."""

    def list_commands(self, ctx: Any) -> list[str]:
        added = metadata.entry_points(group=COMMAND_GROUP).names
        return [*self.commands, *sorted(added - self.commands.keys())]

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if cmd_name not in self.commands:
            for entry_point in metadata.entry_points(group=COMMAND_GROUP, name=cmd_name):
                app = make_app("")
                app.command(cmd_name)(entry_point.load())
                return typer.main.get_command(app)
        return super().get_command(ctx, cmd_name)
