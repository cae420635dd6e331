"""A program written against release 0.1.0 keeps working."""

import json
import pkgutil
import re
from pathlib import Path

import pytest

from tests.released import program
from tests.released.signatures import PACKAGES, parameters

SIGNATURES = json.loads((Path(__file__).parent / "0.1.0/expected/signatures.json").read_text())


@pytest.mark.parametrize("part", ["use_the_rules", "use_agents", "use_tournaments", "use_the_wire"])
def test_the_released_program_runs(part):
    getattr(program, part)()


async def test_the_released_program_plays_on_a_server():
    await program.use_a_server()
    await program.miss_a_server()


def test_the_program_uses_every_name_that_the_release_exported():
    words = re.findall(r"\w+", Path(program.__file__).read_text())
    exported = [name.split(".")[1] for name in SIGNATURES if name.count(".") == 1]
    assert [name for name in exported if words.count(name) < 2] == []


@pytest.mark.parametrize("package", PACKAGES)
def test_every_released_name_still_takes_its_parameters(package):
    for name, old in SIGNATURES.items():
        if name.startswith(package):
            value = pkgutil.resolve_name(name.replace(".", ":", 1))
            if old:
                new = parameters(value)
                assert new["positional"][: len(old["positional"])] == old["positional"], name
                assert set(old["keyword"]) <= {*new["positional"], *new["keyword"]}, name
