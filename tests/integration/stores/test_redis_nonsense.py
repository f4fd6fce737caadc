"""Replies that no Redis gives end a job with an error, and never with a crash or a number."""

import asyncio
from contextlib import closing, contextmanager, suppress

import hiredis
import pytest

from coverprobe.access.stores.redis import connection
from coverprobe.errors import StoreError, StoreUnavailable
from tests.support.background import in_background
from tests.support.stores import read_lists, redis_source

A_SET_OF_ONE = {b"TYPE": b"+set\r\n", b"SCARD": b":1\r\n", b"SMEMBERS": b"*1\r\n$1\r\n0\r\n"}


def slots(last, port):
    return b"*1\r\n*3\r\n:0\r\n:%d\r\n*2\r\n$9\r\n127.0.0.1\r\n%b\r\n" % (last, port)


@contextmanager
def answering(replies):
    """A source whose server has one reply for each command's name."""

    async def serve(reader, writer):
        commands = hiredis.Reader()
        with closing(writer), suppress(ConnectionError):
            while data := await reader.read(2**16):
                commands.feed(data)
                for name, *_ in iter(commands.gets, False):
                    writer.write((A_SET_OF_ONE | replies).get(name, b"-ERR unknown command\r\n"))

    with in_background() as run:
        server = run(asyncio.start_server(serve, "127.0.0.1", 0))
        yield redis_source(f"redis://127.0.0.1:{server.sockets[0].getsockname()[1]}", 1)
    server.close()


def test_a_server_with_only_the_commands_of_its_type_is_read():
    with answering({}) as source:
        assert read_lists(source) == {0: [0]}


@pytest.mark.parametrize(
    ("replies", "cause"),
    [
        ({b"CLUSTER": slots(10**15, b":0")}, "no usable address"),
        ({b"CLUSTER": slots(16383, b":0")}, "no usable address"),
        ({b"CLUSTER": slots(16383, b"+port")}, "no usable address"),
        ({b"CLUSTER": b"*1\r\n:5\r\n"}, "no usable address"),
        ({b"CLUSTER": b"*1\r\n*2\r\n:0\r\n:5\r\n"}, "no usable address"),
        ({b"SCARD": b"-MOVED 1 127.0.0.1:0\r\n"}, "no usable address"),
        ({b"SCARD": b"-MOVED away\r\n"}, "does not speak the Redis protocol"),
        ({b"SCARD": b"+many\r\n"}, "as the degree"),
        ({b"SCARD": b":999999999\r\n"}, "too many to read whole"),
        ({b"SCARD": b":1\r\n:1\r\n"}, "does not speak the Redis protocol"),
        ({b"SMEMBERS": b":1\r\n"}, "wrong type"),
        ({b"SCARD": b":20000\r\n", b"SSCAN": b"*2\r\n$1\r\n0\r\n*0\r\n"}, "and 0 by SSCAN"),
        ({b"SMEMBERS": b"$9000\r\n" + b"0" * 9000 + b"\r\n"}, "sent a reply of over"),
    ],
)
def test_a_reply_that_cannot_be_right_is_named(replies, cause, monkeypatch):
    monkeypatch.setattr(connection, "MAX_REPLY_BYTES", 4096)
    with answering(replies) as source, pytest.raises(StoreError, match=cause) as failure:
        read_lists(source)
    assert not isinstance(failure.value, StoreUnavailable)
