import asyncio
from contextlib import AsyncExitStack
from typing import NamedTuple

import pytest

from tdg_protocol.transport.visitor_host import VisitorHostProcess, VisitorReport
from tests.visitors.harness import Entrance, settings_for


class RunningHost(NamedTuple):
    child: VisitorHostProcess
    report: VisitorReport


@pytest.fixture(scope="session")
def running_host(tmp_path_factory):
    """One visitor host for all the tests, each of which points it at a server of its own."""
    with pytest.MonkeyPatch.context() as patch:
        # A visitor's client would obey these if it could see them.
        patch.setenv("NO_COLOR", "1")
        patch.setenv("TEXTUAL_PRESS", "q")
        patch.setenv("TDG_HOME", str(tmp_path_factory.mktemp("home")))
        child = VisitorHostProcess()
    host_key = tmp_path_factory.mktemp("host") / "ssh_host_key"
    settings = settings_for(None, ssh_port=0, web_port=0, host_key=str(host_key))
    with child.process:
        yield RunningHost(child, asyncio.run(child.configure(settings)))


@pytest.fixture
async def club(open_club):
    """A server that trusts only 127.0.0.1, so that 127.0.0.2 can play a stranger's address."""
    async with open_club(trusted=("127.0.0.1",)) as club:
        yield club


@pytest.fixture
async def entrance(running_host, club, tmp_path):
    async with AsyncExitStack() as cleanup:
        entrance = Entrance(*running_host, club, tmp_path, cleanup)
        await entrance.configure()
        yield entrance
    await entrance.is_empty()
