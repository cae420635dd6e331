import errno

import pytest

from tdg_engine.kernels import code_cache
from tdg_engine.kernels.compile import kernel


def double(number):
    return 2 * number


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(code_cache, "cache_folder", lambda: tmp_path)
    monkeypatch.setattr(code_cache, "_said", set())
    return tmp_path


def was_loaded():
    compiled = kernel(double)
    assert compiled(21) == 42
    return bool(compiled.stats.cache_hits)


@pytest.mark.parametrize(
    "damage", [lambda whole: b"", lambda whole: whole[:500], lambda whole: whole[:-9] + bytes(9)]
)
def test_a_damaged_file_is_compiled_again_and_replaced(folder, damage):
    assert not was_loaded()
    (file,) = folder.rglob("double-*")
    file.write_bytes(damage(file.read_bytes()))
    assert not was_loaded()
    assert was_loaded()


def test_a_full_disk_is_mentioned_once_and_stops_nothing(folder, monkeypatch, capsys):
    def write(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(code_cache, "write_atomically", write)
    assert not was_loaded()
    assert not was_loaded()
    assert capsys.readouterr().err.count("No space left on device") == 1


def test_a_kernel_is_compiled_again_when_a_module_that_it_imports_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(code_cache, "_PACKAGE", tmp_path)
    (tmp_path / "kernels").mkdir()
    (outer := tmp_path / "kernels/outer.py").write_text("from tdg_engine.kernels.used import SIZE")
    fingerprints = set()
    for size in (1, 2):
        (tmp_path / "kernels/used.py").write_text(f"SIZE = {size}")
        code_cache._fingerprint.cache_clear()
        fingerprints.add(code_cache._fingerprint(outer))
    code_cache._fingerprint.cache_clear()
    assert len(fingerprints) == 2
