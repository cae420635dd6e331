"""Running another author's program so that it cannot outlive us."""

import subprocess
from collections.abc import Mapping, Sequence
from pathlib import Path

from tdg_engine.runtime.children import STOP_SECONDS, Child

_KILL_GROUP_WHEN_INPUT_ENDS = 'read _; kill -9 "-$1"'


class GuardedChild(Child):
    """A child that is killed when this process ends, even if it takes no notice of its input.

    A second child, a shell, waits for its own input to close, and then kills the first's group.
    """

    def __init__(
        self,
        command: Sequence[str | Path],
        *,
        cwd: Path,
        stdout: int = subprocess.DEVNULL,
        env: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__(command, env=env, cwd=cwd, stdout=stdout, keep_errors=True)
        guard = ["/bin/sh", "-c", _KILL_GROUP_WHEN_INPUT_ENDS, "sh", str(self.pid)]
        try:
            self._guard = Child(guard, keep_errors=True)
        except BaseException:
            super().stop(0)
            raise

    def stop(self, seconds: float = STOP_SECONDS) -> None:
        super().stop(seconds)
        self._guard.stop(0)
