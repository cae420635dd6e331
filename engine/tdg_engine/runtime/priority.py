"""Making a process give way to the others on its machine."""

import os
import time
from pathlib import Path

_GROUP_FILE = Path("/proc/self/autogroup")
# Linux takes one change from ordinary users in each tenth of a second.
_ATTEMPTS, _RETRY_SECONDS = 5, 0.11


def apply_niceness_to_session() -> None:
    """Give a `Child`'s whole session the niceness that its process has, if it has any.

    Linux usually shares the processor evenly between sessions, and heeds a process's niceness only
    within its own. Each `Child` is a session. On other systems this does nothing.
    """
    if not _GROUP_FILE.exists() or os.getsid(0) != os.getpid() or (niceness := os.nice(0)) <= 0:
        return
    for _ in range(_ATTEMPTS):
        try:
            _GROUP_FILE.write_text(str(niceness))
        except BlockingIOError:
            time.sleep(_RETRY_SECONDS)
        except OSError:
            return
        else:
            return
