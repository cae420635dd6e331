import re
import subprocess

from tdg_engine.formats import write_mat, write_sgf
from tdg_engine.rules import Rules
from tests.engine.matches import random_record
from tests.peers import need_program

SCRIPT = """
import gnubg
gnubg.command("set confirm new off")
gnubg.command("set display off")
for command in {commands!r}:
    gnubg.command(command)
    last = gnubg.match(analysis=0, boards=0)["games"][-1]["info"]
    score = [last["score-" + side] + last.get("points-won", 0) * (last["winner"] == side)
             for side in "XO"]
    print("@", *score, flush=True)
"""


def test_gnubg_imports_what_we_write_with_the_same_score_and_no_warning(tmp_path):
    kinds = [Rules(1), Rules(7), Rules(5, crawford=False), Rules(jacoby=True, redoubles=1)]
    records = [
        random_record(rules, seed, ("tdg21:ply=2", "Zoë; 1) x"), mishaps=seed % 2)
        for rules in kinds
        for seed in range(6)
    ]
    commands = []
    for number, record in enumerate(records):
        for verb, write in (("import mat", write_mat), ("load match", write_sgf)):
            path = tmp_path / f"{number}.{write.__name__[-3:]}"
            path.write_text(write(record), encoding="utf-8")
            commands.append(f"{verb} {path}")
    (tmp_path / "script.py").write_text(SCRIPT.format(commands=commands))
    ran = subprocess.run(
        [need_program("gnubg"), "-t", "-q", "-r", "-p", tmp_path / "script.py"],
        capture_output=True,
        text=True,
        errors="replace",
        env={"HOME": str(tmp_path), "LC_ALL": "C.UTF-8"},
        timeout=120,
    )
    said = ran.stdout + ran.stderr
    assert not re.findall(r"(?i).*(?:warning|invalid|unrecogni|error).*", said)
    scores = [(int(left), int(right)) for left, right in re.findall(r"@ (\d+) (\d+)", said)]
    assert scores == [record.final().score for record in records for _ in range(2)]
