"""Which server runs a data folder, as programs come and go on the machine."""

import os
import shutil

import pytest
from redis import Redis

from coverprobe.runtime.embedded import embedded_store, embedded_url, folder_of
from coverprobe.runtime.programs import choose_program
from tests.support.redis_servers import installed, wait_until


@pytest.fixture
def only(tmp_path, monkeypatch):
    """`only(name, says)` leaves one server on the PATH, which says that of its version."""
    folder = tmp_path / "bin"
    folder.mkdir()
    (folder / "sh").symlink_to(shutil.which("sh"))

    def install(name=None, says=""):
        for program in folder.glob("*-server"):
            program.unlink()
        monkeypatch.setenv("PATH", str(folder))
        if name:
            (folder / name).write_text(f"#!/bin/sh\necho '{says} sha=00000000:0'\n")
            (folder / name).chmod(0o755)
            return str(folder / name)
        return None

    return install


@pytest.mark.parametrize(
    ("name", "says", "chosen"),
    [
        ("redis-server", "Redis server v=7.2.4", True),
        ("valkey-server", "Valkey server v=8.1.1", True),
        ("redis-server", "Valkey server v=8.1.1", True),
        ("redis-server", "Redis server v=6.2.0", False),
        ("redis-server", "Redis server v=7.4.0", False),
        ("redis-server", "Redis server v=8.0.2", False),
        ("valkey-server", "Valkey server v=99.0.0", False),
        ("redis-server", "something else", False),
    ],
)
def test_the_machines_server_is_used_if_the_wheel_can_read_what_it_writes(
    tmp_path, only, name, says, chosen
):
    own = only(name, says)
    assert (choose_program(tmp_path) == own) == chosen


def test_a_folder_without_a_mark_stays_with_the_wheel(tmp_path, only):
    own = only("valkey-server", "Valkey server v=8.1.1")
    (tmp_path / "appendonlydir").mkdir()
    (tmp_path / "appendonlydir/appendonly.aof.manifest").touch()
    assert choose_program(tmp_path) != own


def test_a_folder_opens_whole_after_its_server_is_removed_and_put_back(tmp_path, only, monkeypatch):
    folder, path = tmp_path / ("deep" * 25), os.environ["PATH"]
    installed("redis-server")

    def visit(number):
        with embedded_store(folder), Redis.from_url(embedded_url(folder)) as store:
            assert folder_of(embedded_url(folder)).resolve() == folder
            store.rpush("visits", number)
            store.bgrewriteaof()  # a snapshot, in this server's own format
            wait_until(lambda: not store.info()["aof_rewrite_in_progress"], "the snapshot")
            store.xadd("stream", {"visit": number})
            assert store.llen("visits") == store.xlen("stream") == number
            return store.info()["executable"]

    visit(1)
    only()
    wheel = visit(2)
    monkeypatch.setenv("PATH", path)
    assert visit(3) == wheel
