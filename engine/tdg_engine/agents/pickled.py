"""Keeping an agent's object or class in a file, so that another process can play it.

The user's own code goes into the file with it where that is possible, so a later edit changes
nothing. Reading such a file runs the code in it.
"""

import os
import sys
from contextlib import ExitStack, nullcontext
from pathlib import Path
from types import ModuleType

import cloudpickle

from tdg_engine.agents.agent import Agent
from tdg_engine.agents.module_scope import ModuleScope, is_installed, is_library_path
from tdg_engine.agents.specs import AgentSpec
from tdg_engine.agents.user_classes import reporting_failure, run_in_scope, scope_of
from tdg_engine.runtime.errors import InputError


def pickle_agent(agent: Agent | type[Agent], path: Path) -> AgentSpec:
    """Write an agent as it is now to `path`, a .pickle file, and return what loads it again."""
    name = (agent if isinstance(agent, type) else type(agent)).__name__
    scope = scope_of(agent)
    with scope or nullcontext():
        folders = [Path(folder).absolute() for folder in sys.path]
        try:
            path.write_bytes(_pickled(agent))
        except Exception as error:
            raise InputError(
                f"{name} cannot be copied to the processes that play ({error}); "
                "give its class, or make what it holds in warm_up()"
            ) from error
    own = [str(folder) for folder in dict.fromkeys(folders) if not is_library_path(folder)]
    return AgentSpec(name, {"folders": os.pathsep.join(own)}, path)


def unpickle_agent(spec: AgentSpec) -> Agent:
    """Return a new copy of a pickled object, or a new object of a pickled class."""
    assert spec.path
    scope = ModuleScope(import_folders(spec))
    # cloudpickle would hand back a class that it has made before, and two agents would then share
    # its variables. This table is private: if it is renamed, they do, and a test fails.
    getattr(cloudpickle.cloudpickle, "_DYNAMIC_CLASS_TRACKER_BY_ID", {}).clear()
    with reporting_failure(spec.name, scope.folders), scope:
        kept = cloudpickle.loads(spec.path.read_bytes())
        kind = kept if isinstance(kept, type) else type(kept)
        is_users = kind.__module__ == "__main__" or not is_installed(kind.__module__)
        if is_users and not scope_of(kind):
            run_in_scope(kind, scope)
        agent: Agent = kept() if isinstance(kept, type) else kept
    return agent


def import_folders(spec: AgentSpec) -> list[Path]:
    """Return the user's folders that were on `sys.path` when an agent was pickled."""
    return [Path(folder) for folder in spec.options["folders"].split(os.pathsep) if folder]


def _pickled(agent: Agent | type[Agent]) -> bytes:
    """Pickle an agent with the user's modules, or with only their names if they resist that."""
    content: bytes
    try:
        with ExitStack() as cleanup:
            already = cloudpickle.list_registry_pickle_by_value()
            for name, module in list(sys.modules.items()):
                if name not in already and _is_users_module(name, module):
                    cloudpickle.register_pickle_by_value(module)
                    cleanup.callback(cloudpickle.unregister_pickle_by_value, module)
            content = cloudpickle.dumps(agent)
    except Exception:
        content = cloudpickle.dumps(agent)
    return content


def _is_users_module(name: str, module: object) -> bool:
    if is_installed(name) or type(module) is not ModuleType or module.__name__ != name:
        return False
    file = vars(module).get("__file__") or ""
    return file.endswith(".py") and not is_library_path(Path(file))
