"""The child process that gives the client to visitors who come by SSH or with a browser."""

import logging
from dataclasses import replace

from tdg_engine.runtime.children import exit_report
from tdg_engine.runtime.errors import InputError
from tdg_protocol.transport.address import Address
from tdg_protocol.transport.visitor_host import VisitorHostProcess, VisitorReport, VisitorSettings
from tdg_server.config.settings import Config
from tdg_server.service.supervision import keep_running

HOST_KEY_FILE = "ssh_host_key"

log = logging.getLogger(__name__)


class VisitorHost:
    """This class starts, restarts and reloads the visitors' process, which logs in at `address`."""

    def __init__(self, config: Config, address: Address, token: str) -> None:
        self._settings = VisitorSettings(
            server_port=address.port,
            token=token,
            server_host=address.host,
            host=config.host,
            ssh_port=config.ssh_port,
            web_port=config.web_port,
            host_key=str(config.data.absolute() / HOST_KEY_FILE),
            tls_cert=str(config.tls_cert or ""),
            tls_key=str(config.tls_key or ""),
            club_name=config.name,
            registration=config.registration,
            trusted=config.trusted,
            limits=config.visitors,
        )
        self._child: VisitorHostProcess | None = None

    async def start(self) -> VisitorReport:
        """Open the visitors' ports, or raise `InputError`."""
        self._child = VisitorHostProcess()
        report = await self._child.configure(self._settings)
        # A restart must keep a port that was picked at random.
        self._settings = replace(self._settings, ssh_port=report.ssh_port, web_port=report.web_port)
        for warning in report.warnings:
            log.warning("warning: %s", warning)
        return report

    async def supervise(self) -> None:
        """Start the process again whenever it ends, until this is cancelled."""
        await keep_running("the visitor host", self._run_once)

    async def reload(self, config: Config) -> None:
        """Hand over the certificate and the visitors' limits as they are now."""
        settings = replace(
            self._settings,
            tls_cert=str(config.tls_cert or ""),
            tls_key=str(config.tls_key or ""),
            limits=config.visitors,
        )
        if self._child:
            await self._child.configure(settings)
        self._settings = settings

    async def stop(self) -> None:
        child, self._child = self._child, None
        if child:
            await child.stop()

    async def _run_once(self) -> str:
        try:
            if not self._child:
                await self.start()
            assert self._child
            ending = exit_report(await self._child.process.ended())
        except InputError as error:
            ending = f"could not start ({error})"
        await self.stop()
        return ending
