"""The subcommands of `tdg-server`, with which a host looks after a club."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from tdg_engine.runtime import console
from tdg_engine.runtime.errors import InputError
from tdg_engine.runtime.passwords import check_password, find_password, new_password
from tdg_protocol.fibs.text import clean
from tdg_server.config.file import ConfigSource
from tdg_server.config.settings import Config
from tdg_server.host import access, accounts, backups
from tdg_server.host.check import check as run_checks
from tdg_server.store.requests import HostAction

MAX_ANNOUNCEMENT_LENGTH = 1000

Data = Annotated[
    Path | None, typer.Option("--data", metavar="DIR", help="The folder of accounts and matches.")
]
ConfigFile = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="A TOML file; flags override it.")
]
Name = Annotated[str, typer.Argument(help="The account.")]
Target = Annotated[str, typer.Argument(help="An account, or an IP address or network.")]


def add_user(
    context: typer.Context, name: Name, data: Data = None, config: ConfigFile = None
) -> None:
    """Make an account. Its password is TDG_PASSWORD, or else a new one is printed."""
    with _action(context, data, config, name) as settings, _password(name) as password:
        accounts.add_user(settings, name, password)


def list_users(
    context: typer.Context,
    as_json: Annotated[bool, typer.Option("--json", help="Print a JSON list.")] = False,
    data: Data = None,
    config: ConfigFile = None,
) -> None:
    """List the accounts, and the banned addresses."""
    with _action(context, data, config) as settings:
        users, networks = accounts.list_users(settings)
    if as_json:
        print(json.dumps([user._asdict() for user in users]))
        return
    rows: list[tuple[object, ...]] = [
        ("name", "rating", "experience", "kind", "last login", "from")
    ]
    for user in users:
        kind = f"{user.kind}, banned" if user.banned else user.kind
        login = f"{datetime.fromtimestamp(user.last_login, UTC):%Y-%m-%d %H:%M}"
        if user.last_address == "-":
            login = "never"
        rows.append(
            (user.name, f"{user.rating:.2f}", user.experience, kind, login, user.last_address)
        )
    print("\n".join(console.columns(rows, left=(0, 3, 4, 5))))
    if networks:
        print(f"Banned addresses: {', '.join(networks)}")


def remove_user(
    context: typer.Context, name: Name, data: Data = None, config: ConfigFile = None
) -> None:
    """Delete an account and its saved matches. Its results stay."""
    with _action(context, data, config, name) as settings:
        accounts.remove_user(settings, name)
    console.say(f"{name} is removed")


def ban(context: typer.Context, name: Target, data: Data = None, config: ConfigFile = None) -> None:
    """Lock out an account or an address. Its connections are closed."""
    with _action(context, data, config, name) as settings:
        accounts.set_banned(settings, name, True)
    console.say(f"{name} is banned")


def unban(
    context: typer.Context, name: Target, data: Data = None, config: ConfigFile = None
) -> None:
    """Lift the ban on an account or an address."""
    with _action(context, data, config, name) as settings:
        accounts.set_banned(settings, name, False)
    console.say(f"{name} may log in again")


def reset_password(
    context: typer.Context, name: Name, data: Data = None, config: ConfigFile = None
) -> None:
    """Set a password to TDG_PASSWORD, or print a new one."""
    with _action(context, data, config, name) as settings, _password(name) as password:
        accounts.set_password(settings, name, password)


def announce(
    context: typer.Context,
    text: Annotated[list[str], typer.Argument(help="What to say.")],
    data: Data = None,
    config: ConfigFile = None,
) -> None:
    """Send a line to everyone who is online."""
    line = clean(" ".join(" ".join(text).split()))
    if not 0 < len(line) <= MAX_ANNOUNCEMENT_LENGTH:
        raise InputError(f"an announcement has 1 to {MAX_ANNOUNCEMENT_LENGTH} characters")
    with _action(context, data, config, line) as settings, access.opened(settings.data) as folder:
        console.say(folder.ask_server(HostAction.ANNOUNCE, line))


def reload(context: typer.Context, data: Data = None, config: ConfigFile = None) -> None:
    """Reload the message of the day, limits and certificate."""
    with _action(context, data, config) as settings, access.opened(settings.data) as folder:
        console.say(folder.ask_server(HostAction.RELOAD))


def backup(
    context: typer.Context,
    target: Annotated[str, typer.Argument(help="A file, or a folder such as backups/.")],
    keep: Annotated[
        int | None, typer.Option(min=1, metavar="N", help="Delete all but the N newest copies.")
    ] = None,
    data: Data = None,
    config: ConfigFile = None,
) -> None:
    """Make a checked copy of the database. The server may be running."""
    with _action(context, data, config, target, *([f"--keep {keep}"] if keep else [])) as settings:
        copy, deleted = backups.back_up(settings.data, target, keep)
    console.say(f"saved {copy}")
    for path in deleted:
        console.say(f"deleted {path}")


def export(
    context: typer.Context,
    folder: Annotated[Path, typer.Argument(help="Where to write; made if it is missing.")],
    data: Data = None,
    config: ConfigFile = None,
) -> None:
    """Write ratings and results as CSV, and matches as .mat."""
    from tdg_server.host.export import export as write_files  # A server need not load the formats.

    with _action(context, data, config, folder) as settings:
        ratings, results = write_files(settings.data, folder)
    console.say(f"exported to {folder} (ratings: {ratings}, results: {results})")


def check(context: typer.Context, data: Data = None, config: ConfigFile = None) -> None:
    """Test the settings and the database, and change neither."""
    with _action(context, data, config) as settings:
        for line in run_checks(settings):
            console.say(line)


COMMANDS: tuple[Callable[..., None], ...] = (
    *(add_user, list_users, remove_user, ban, unban, reset_password),
    *(announce, reload, backup, export, check),
)


@contextmanager
def _action(
    context: typer.Context, data: Path | None, file: Path | None, *arguments: object
) -> Iterator[Config]:
    """Yield the settings, and log the command. Flags may stand before its word or after it."""
    before: ConfigSource = context.obj
    flags = {**before.flags, "data": data or before.flags["data"]}
    settings = ConfigSource(file or before.file, flags).read()
    with access.logged(settings.data, context.info_name, *arguments):
        yield settings


@contextmanager
def _password(name: str) -> Iterator[str]:
    """Yield TDG_PASSWORD or a new password, and once it has been set say which."""
    given = find_password()
    password = check_password(given) if given else new_password()
    yield password
    console.say(f"the password of {name} is now " + ("that of TDG_PASSWORD" if given else "this:"))
    if not given:
        print(password)
