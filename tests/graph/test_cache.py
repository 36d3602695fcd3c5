"""The cache is read only where no other user could have written it."""

import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from battflow.graph import Diagram, cache

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs owners and modes")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A cache with one entry, made under a umask that would let anyone write."""
    monkeypatch.setenv("BATTFLOW_CACHE", str(tmp_path / "cache"))
    umask = os.umask(0)
    try:
        cache.write("entry", b"code")
    finally:
        os.umask(umask)
    return tmp_path / "cache"


@pytest.fixture
def owned(monkeypatch):
    """owned(folder, entry) makes us user 1000, and gives the folder and the entry these owners."""

    def owned(folder, entry):
        def with_owner(real):
            def stat(*arguments, **options):
                status = real(*arguments, **options)
                return os.stat_result((*status[:4], folder if status.st_mode & 0o40000 else entry, *status[5:]))

            return stat

        monkeypatch.setattr(os, "geteuid", lambda: 1000)
        monkeypatch.setattr(Path, "stat", with_owner(Path.stat))
        monkeypatch.setattr(os, "fstat", with_owner(os.fstat))

    return owned


def test_it_is_made_private(folder, caplog):
    assert [path.stat().st_mode & 0o777 for path in (folder, *folder.iterdir())] == [0o700, 0o644]
    assert (cache.read("entry"), cache.read("other"), caplog.text) == (b"code", None, "")


@pytest.mark.parametrize("mode", [0o770, 0o707, 0o1777])
def test_a_folder_that_others_can_write_is_left_alone_with_one_warning(folder, mode, caplog, monkeypatch):
    folder.chmod(mode)
    monkeypatch.setattr(cache, "MAX_BYTES", 0)
    assert (cache.holds("entry"), cache.read("entry")) == (False, None)
    cache.write("other", b"more")
    cache.trim()
    assert Diagram(dt=1, duration=2).add("clock", "Clock").run()["clock"].tolist() == [0, 1, 2]
    assert [file.name for file in folder.iterdir()] == ["entry.cached"]
    assert len(caplog.records) == 1
    assert f"chmod go-w {folder}" in caplog.text


def test_an_entry_that_others_can_write_is_replaced(folder):
    (folder / "entry.cached").chmod(0o666)
    assert cache.read("entry") is None
    cache.write("entry", b"new")
    assert cache.read("entry") == b"new"


@pytest.mark.parametrize(
    ("owners", "is_read"), [((1000, 1000), True), ((0, 0), True), ((1001, 1000), False), ((1000, 1001), False)]
)
def test_only_our_own_and_roots_are_read(folder, owned, caplog, owners, is_read):
    folder.chmod(0o555)
    owned(*owners)
    assert cache.read("entry") == (b"code" if is_read else None)
    assert ("another user" in caplog.text) != is_read


@pytest.mark.parametrize(("home", "is_read"), [(".", True), ("someone", False)])
def test_on_windows_it_must_be_in_the_profile(folder, monkeypatch, caplog, home, is_read):
    folder.chmod(0o777)  # As Windows shows any folder.
    monkeypatch.setattr(cache, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setenv("HOME", str(folder.parent / home))
    assert cache.read("entry") == (b"code" if is_read else None)
    assert ("outside your profile" in caplog.text) != is_read
