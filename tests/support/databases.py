"""A real PostgreSQL on loopback, and the same rows as a file, in SQLite and in PostgreSQL."""

import asyncio
import datetime
import itertools
import os
import shutil
import signal
import sqlite3
import subprocess
import tempfile
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from pathlib import Path

import asyncpg
import pytest
import trustme

from tests.support.redis_servers import free_port, wait_until

PASSWORD = "se/cret?#@"
_numbers = itertools.count()


def postgres_programs():
    """The folder of `initdb`, which Debian keeps off the path."""
    found = shutil.which("initdb") or max(
        Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None
    )
    return Path(found).resolve().parent if found else None


class PostgresServer:
    """One server process, as a context manager. It speaks TLS as `localhost`, and plain text."""

    def __init__(self, *settings):
        self.port, self.authority = free_port(), trustme.CA()
        self.url = f"postgresql://tester:se%2Fcret%3F%23%40@127.0.0.1:{self.port}/postgres"
        self._settings = ["fsync=off", "unix_socket_directories=", *settings]
        # PostgreSQL refuses to run as root.
        self._user = {"user": "nobody"} if os.geteuid() == 0 else {}

    def run(self, statements):
        return self.ask(lambda connection: connection.execute(statements))

    def ask(self, question):
        async def ask():
            connection = await asyncpg.connect(self.url, ssl=False)
            try:
                return await question(connection)
            finally:
                await connection.close()

        # On a thread of its own, so that a test may change the table in the middle of a job.
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(asyncio.run, ask()).result()

    def create(self, columns, rows, name=None):
        """A new table of these {name: type} columns. Returns its name."""
        name = name or f"table {next(_numbers)}"

        async def create(connection):
            await connection.execute(_create_table(name, columns))
            if rows:
                await connection.copy_records_to_table(name, records=rows)

        self.ask(create)
        return name

    def drop_connections(self):
        self.run(
            "SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity "
            "WHERE application_name = 'coverprobe'"
        )

    def _answers(self):
        assert self._process.poll() is None, (self._folder / "log").read_text()
        with suppress(OSError, asyncpg.CannotConnectNowError):
            return self.run("SELECT 1")

    def _write(self, name, content):
        path = self._folder / name
        path.write_bytes(content)
        path.chmod(0o600)
        if self._user:
            shutil.chown(path, "nobody")
        return path

    def __enter__(self):
        programs, self._folder = postgres_programs(), Path(tempfile.mkdtemp())
        if self._user:
            shutil.chown(self._folder, "nobody")
        where = {"cwd": self._folder, **self._user}
        password = self._write("password", PASSWORD.encode())
        options = ["-U", "tester", "-A", "scram-sha-256", "--pwfile", password, "--no-sync"]
        subprocess.run(
            [programs / "initdb", *options, "-E", "UTF8", "--no-locale", "data"],
            check=True,
            stdout=subprocess.DEVNULL,
            **where,
        )
        certificate = self.authority.issue_cert("localhost")
        self._write("data/server.key", certificate.private_key_pem.bytes())
        self._write("data/server.crt", certificate.cert_chain_pems[0].bytes())
        self._write("data/postgresql.auto.conf", b"ssl = on")
        settings = [f"--{setting}" for setting in self._settings]
        address = ["-h", "127.0.0.1", "-p", str(self.port)]
        with (self._folder / "log").open("w") as log:
            self._process = subprocess.Popen(
                [programs / "postgres", "-D", "data", *address, *settings], stderr=log, **where
            )
        wait_until(self._answers, "PostgreSQL")
        return self

    def __exit__(self, *exc_info):
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()
        shutil.rmtree(self._folder)


class SqliteFile:
    def __init__(self, path):
        self.path, self.url = path, f"sqlite:///{path}"
        self.run("PRAGMA journal_mode = wal")

    def run(self, statements):
        with closing(sqlite3.connect(self.path)) as connection:
            connection.executescript(f"PRAGMA synchronous = off; {statements}")

    def create(self, columns, rows, name=None):
        name, marks = name or f"table {next(_numbers)}", ", ".join("?" * len(columns))
        self.run(_create_table(name, columns))
        as_text = datetime.date | datetime.time | uuid.UUID
        rows = ([str(cell) if isinstance(cell, as_text) else cell for cell in row] for row in rows)
        with closing(sqlite3.connect(self.path)) as connection, connection:
            connection.execute("PRAGMA synchronous = off")
            connection.executemany(f"INSERT INTO {quoted(name)} VALUES ({marks})", rows)
        return name


def quoted(name):
    return '"' + name.replace('"', '""') + '"'


def _create_table(name, columns):
    cells = ", ".join(f"{quoted(column)} {type}" for column, type in columns.items())
    return f"CREATE TABLE {quoted(name)} ({cells})"


def add_index(database, table, *columns):
    name, cells = f"index_{next(_numbers)}", ", ".join(map(quoted, columns))
    database.run(f"CREATE INDEX {name} ON {quoted(table)} ({cells})")


def sql_source(database, table, **fields):
    return {"backend": "sql", "url": database.url, "table": table} | fields


@pytest.fixture(scope="session")
def postgres():
    if not postgres_programs():
        pytest.skip("PostgreSQL is not installed")
    with PostgresServer() as server:
        yield server


@pytest.fixture
def sqlite(tmp_path):
    return SqliteFile(tmp_path / "a shop.db")


@pytest.fixture(params=["postgres", "sqlite"])
def database(request):
    return request.getfixturevalue(request.param)
