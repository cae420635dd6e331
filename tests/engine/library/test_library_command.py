"""`tdg-engine library`, as a user runs it."""

import datetime
import json

import pytest

from tdg_engine import InputError, Performance
from tdg_engine.analysis import parallel
from tdg_engine.formats import write_mat
from tdg_engine.library import Library, importing
from tdg_engine.runtime.errors import StoppedError
from tests.commands import engine
from tests.engine.library.samples import JUDGE, match


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "1.mat").write_text(write_mat(match(1), datetime.date(2024, 3, 9)))
    match(1).save(tmp_path / "1.sgf")
    match(2, ("cy", "ann")).save(tmp_path / "2.mat")
    return tmp_path


@pytest.fixture(autouse=True)
def no_second_look(monkeypatch):
    """Random play is all errors, and judging each of them again would take long."""
    judge = parallel.judge
    monkeypatch.setattr(parallel, "judge", lambda analyst, asked, _: judge(analyst, asked, None))


def add(*arguments):
    return engine("library", "add", *arguments, "--agent", JUDGE, "--workers", 1)


def listed():
    return json.loads(engine("library", "list", "--json").stdout)


def test_a_folder_is_imported_listed_and_summed_up(folder):
    assert add(folder, "--player", "ann").stdout == "2 added, 1 already there\n"
    latest, first = listed()
    assert first["players"] == ["ann", "ben"]
    assert first["length"] == 1
    assert first["score"] == list(match(1).final().score)
    assert first["played"].startswith("2024-03-09")
    with Library() as library:
        expected = Performance.of_seat(library.decisions(first["id"]), 1).pr
    assert first["pr"][1] == pytest.approx(expected, abs=0.01)
    stats = json.loads(engine("library", "stats", "--json").stdout)
    assert [one["pr"] for one in stats["history"]] == [first["pr"][0], latest["pr"][1]]
    assert stats["pr_grade"] == "beginner"
    assert f"ann: PR {stats['pr']:.1f} (beginner) in 2 matches" in engine("library", "stats").stdout
    assert "2024-03-09" in engine("library", "list").stdout


def test_an_interrupted_import_goes_on_without_doing_anything_twice(folder, monkeypatch):
    store, stored = Library.store_analysis, []

    def store_or_stop(library, match_id, *rest):
        stored.append(match_id)
        if len(stored) == 2:
            raise KeyboardInterrupt
        store(library, match_id, *rest)

    monkeypatch.setattr(Library, "store_analysis", store_or_stop)
    with pytest.raises(StoppedError, match="Run the same command again"):
        add(folder)
    monkeypatch.setattr(importing, "read_match", None)
    assert add(folder).stdout == "0 added, 3 already there\n"
    assert stored == [1, 2, 2]
    assert all(entry["agent"] == JUDGE for entry in listed())


def test_an_unreadable_file_is_named_and_the_rest_go_on(folder):
    (folder / "0.txt").write_text("a shopping list")
    ran = add(folder, folder / "missing.mat")
    assert ran.status == 2
    assert ran.stdout == "2 added, 1 already there, 2 unreadable\n"
    assert "0.txt" in ran.stderr
    assert "missing.mat: No such file" in ran.stderr


def test_a_match_that_the_engine_refuses_does_not_hold_up_the_others(folder, monkeypatch):
    judge, calls = parallel.judge, []

    def refuse_first(*arguments):
        calls.append(1)
        if len(calls) == 1:
            raise InputError("no such score")
        return judge(*arguments)

    monkeypatch.setattr(parallel, "judge", refuse_first)
    assert "match 1 cannot be analysed: no such score" in add(folder).stderr
    assert [entry["agent"] for entry in listed()] == [JUDGE, None]
    assert engine("library", "analyse", 1, "--agent", JUDGE).stdout == "1 analysed\n"
    assert [entry["failure"] for entry in listed()] == [None, None]


def test_a_match_is_analysed_again_saved_and_removed(folder):
    add(folder)
    before = listed()
    assert engine("library", "analyse", 1, "--agent", "nonsense").status == 2
    assert listed() == before
    engine("library", "analyse", 1, "--agent", "tdg00")
    assert listed()[0] == before[0]
    assert listed()[1]["pr"] != before[1]["pr"]
    engine("library", "save", 2, folder / "saved.mat")
    assert (folder / "saved.mat").read_text() == (folder / "2.mat").read_text()
    engine("library", "remove", 2)
    assert [entry["id"] for entry in listed()] == [1]
    assert engine("library", "remove", 10**30).status == 2


def test_names_are_added_and_removed_and_a_misspelt_one_is_noticed(folder):
    add(folder, "--no-analyse")
    ran = engine("library", "names", "--add", "Ann", "--add", "bne")
    assert ran.stdout == "Ann\nbne\n"
    assert "nobody is called 'bne'" in ran.stderr
    assert engine("library", "names", "--remove", "bne").stdout == "Ann\n"
    assert "2 not yet analysed" in engine("library", "stats").stderr


def test_an_empty_library_says_how_to_fill_it():
    assert listed() == []
    assert "library add" in engine("library", "stats").stderr
    assert json.loads(engine("library", "stats", "--json").stdout)["pr"] is None
