"""Running our commands: in this process where that will do, since it has its kernels loaded."""

import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

from typer.testing import CliRunner

from tdg_engine import InputError


class Ran(NamedTuple):
    status: int
    stdout: str
    stderr: str


def invoke(app, *arguments, stdin=None):
    result = CliRunner().invoke(app, list(map(str, arguments)), input=stdin)
    if isinstance(result.exception, InputError):
        return Ran(2, result.stdout, f"{result.stderr}error: {result.exception}\n")
    if result.exception and not isinstance(result.exception, SystemExit):
        raise result.exception
    return Ran(result.exit_code, result.stdout, result.stderr)


def engine(*arguments, stdin=None):
    from tdg_engine.cli import app

    return invoke(app, *arguments, stdin=stdin)


def installed(command, *arguments):
    """The arguments that run an installed command as a process."""
    return [str(Path(sys.executable).with_name(command)), *map(str, arguments)]


def process(command, *arguments, **options):
    ran = subprocess.run(
        installed(command, *arguments), capture_output=True, text=True, timeout=240, **options
    )
    return Ran(ran.returncode, ran.stdout, ran.stderr)
