"""Where a database's URL may lead, and that its password stays hidden."""

import pytest

import coverprobe
from coverprobe.access.stores import TRUSTED, Guard, parse_source
from coverprobe.errors import Forbidden, InvalidRequest, StoreError, StoreUnavailable
from tests.support.databases import PASSWORD, sql_source
from tests.support.redis_servers import free_port, wait_until
from tests.support.stores import describe


@pytest.fixture(scope="module")
def source(postgres):
    table = postgres.create({"u": "integer", "v": "integer"}, [(0, 1)])
    return sql_source(postgres, table, source="u", target="v")


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://tester@localhost:{port}/postgres",
        "postgresql://tester@127.0.0.1/postgres",
        "postgresql://tester@127.0.0.1:{port},localhost:{port}/postgres",
        "postgresql://tester@127.0.0.1:{port}%2Clocalhost/postgres",
        "postgresql://tester@/postgres",
        "postgresql://tester@%2F{folder}/postgres",
        "postgresql://127.0.0.1:{port}/postgres",
        "sqlite:///{folder}",
        *(
            f"postgresql://tester@127.0.0.1:{{port}}/postgres?{option}"
            for option in [
                "host=localhost",
                "%68ost=",
                "hostaddr=127.0.0.1",
                "port=1",
                "passfile={folder}",
                "service=shop",
                "sslrootcert={folder}",
                "options=-c%20jit=on",
                "sslmode=some",
            ]
        ),
    ],
)
def test_a_request_names_one_allowed_host_and_nothing_on_this_machine(url, source, postgres):
    parsed = parse_source(source | {"url": url.format(port=postgres.port, folder="absent")})
    with pytest.raises(Forbidden):
        parsed.check(Guard([f"127.0.0.1:{postgres.port}"]))
    parsed.check(TRUSTED)


def test_only_the_operators_sources_borrow_from_the_environment(
    source, postgres, monkeypatch, tmp_path
):
    bare = source | {"url": f"postgresql://tester@127.0.0.1:{postgres.port}/postgres"}
    passfile = tmp_path / "pgpass"
    passfile.write_text(f"*:*:*:*:{PASSWORD}\n")
    passfile.chmod(0o600)
    for name, value in [("PGPASSFILE", str(passfile)), ("PGPASSWORD", PASSWORD)]:
        monkeypatch.setenv(name, value)
        assert describe(bare, TRUSTED).vertices == 2
        with pytest.raises(StoreError, match="refused the login"):
            describe(bare)
    for name in ["SSLMODE", "SSLCERT", "SSLNEGOTIATION", "TARGETSESSIONATTRS", "PORT", "DATABASE"]:
        monkeypatch.setenv(f"PG{name}", "wrong")
    assert describe(source).vertices == 2


@pytest.mark.parametrize("guard", [Guard(), TRUSTED])
def test_a_certificate_is_checked_against_the_urls_host(source, postgres, guard):
    named = source | {"url": postgres.url.replace("127.0.0.1", "localhost")}
    authority = {"ca_certificate": postgres.authority.cert_pem.bytes().decode()}
    assert describe(named | authority, guard).vertices == 2
    with pytest.raises(StoreError, match="not trusted"):
        describe(source | authority, guard)
    with pytest.raises(StoreError, match="not trusted"):
        describe(named | {"url": f"{named['url']}?sslmode=verify-full"}, guard)


def test_a_server_without_tls_is_read_unless_tls_is_required(source, postgres):
    def switch(tls):
        postgres.run(f"ALTER SYSTEM SET ssl = {tls}")
        postgres.run("SELECT pg_reload_conf()")
        wait_until(lambda: postgres.ask(lambda c: c.fetchval("SHOW ssl")) == tls, "the setting")

    switch("off")
    try:
        assert describe(source).vertices == 2
        with pytest.raises(StoreError, match="does not offer TLS"):
            describe(source | {"url": f"{postgres.url}?sslmode=require"})
    finally:
        switch("on")


def test_no_message_or_record_shows_the_password(source, postgres, tmp_path):
    failures = {
        postgres.url.replace("se%2F", "se"): (StoreError, "refused the login"),
        postgres.url + "x": (StoreError, "no database 'postgresx'"),
        postgres.url.replace(str(postgres.port), str(free_port())): (StoreUnavailable, "reached"),
        postgres.url.replace("%2F", "/"): (InvalidRequest, "percent-encode"),
        postgres.url + "?secret": (StoreError, "URL's form"),
    }
    for url, (kind, message) in failures.items():
        with pytest.raises(kind, match=message) as error:
            describe(source | {"url": url}, TRUSTED)
        assert "cret" not in str(error.value)
    in_query = f"postgresql://tester@127.0.0.1:{postgres.port}/postgres?password=se%2Fcret%3F%23%40"
    for url in (postgres.url, in_query):
        coverprobe.estimate(source | {"url": url}, log=tmp_path / "job.log")
        assert "cret" not in (tmp_path / "job.log").read_text() + repr(parse_source(source))
    assert parse_source(source).identity() == parse_source(source | {"url": in_query}).identity()
