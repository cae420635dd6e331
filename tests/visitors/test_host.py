"""Starting, reloading and ending the visitor host."""

import socket
import stat
import sys

import aiohttp
import pytest

from tdg_engine import InputError
from tdg_protocol import tls_context
from tdg_tui.visitors.host import VisitorHost
from tdg_tui.visitors.ssh import SshEntry
from tdg_tui.visitors.visits import Visits
from tdg_tui.visitors.web import WebEntry
from tests.visitors.harness import make_certificate, settings_for


def visits_with(**settings):
    """Return enough for a port to listen, though no visitor could be served."""
    return Visits(settings_for(None, **settings), None, None)


def test_the_host_key_is_made_once_and_kept_private(tmp_path):
    visits = visits_with(host_key=str(tmp_path / "key"))
    assert SshEntry(visits).fingerprint == SshEntry(visits).fingerprint
    assert stat.S_IMODE((tmp_path / "key").stat().st_mode) == 0o600


def test_a_damaged_host_key_is_reported_and_not_replaced(tmp_path):
    (tmp_path / "key").write_text("rubbish")
    with pytest.raises(InputError, match="not an SSH private key"):
        SshEntry(visits_with(host_key=str(tmp_path / "key")))
    assert (tmp_path / "key").read_text() == "rubbish"


async def test_a_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "textual_serve", None)
    with pytest.raises(InputError, match=r"tdgammon\[web\]"):
        await VisitorHost().configure(settings_for(None, web_port=0))


async def test_a_port_in_use_is_reported_in_one_line():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(InputError, match=f"cannot listen on 127.0.0.1:{port}: Address already"):
            await VisitorHost().configure(settings_for(None, web_port=port))


def test_a_web_port_without_a_certificate_draws_a_warning(running_host):
    (warning,) = running_host.report.warnings
    assert "unencrypted" in warning


async def test_a_reload_changes_the_certificate_unless_the_new_one_is_bad(tmp_path):
    old, new = make_certificate(tmp_path, "old"), make_certificate(tmp_path, "new")
    entry = WebEntry(visits_with(**old))
    url = f"https://127.0.0.1:{await entry.listen(0)}/"

    async def is_served_with(files):
        trusting = tls_context(files["tls_cert"])
        async with aiohttp.ClientSession() as http, http.get(url, ssl=trusting) as response:
            return response.ok

    assert entry.warnings() == ()
    with pytest.raises(InputError, match="its own key"):
        entry.reload_certificate(settings_for(None, **new | {"tls_key": old["tls_key"]}))
    assert await is_served_with(old)
    entry.reload_certificate(settings_for(None, **new))
    assert await is_served_with(new)
    entry.close()
