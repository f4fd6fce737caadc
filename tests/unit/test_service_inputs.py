"""Settings, preferences, uploads and exports: what the service reads besides requests."""

import asyncio
import os
import tempfile

import pytest

from coverprobe.api.inputs import seconds_to_wait
from coverprobe.api.spool import spooled
from coverprobe.errors import InvalidRequest
from coverprobe.jobs.export import as_csv, export_header, read_export
from coverprobe.jobs.model import Job, JobRequest
from coverprobe.runtime.settings import Settings, load_settings


@pytest.fixture(autouse=True)
def no_settings(monkeypatch):
    for name in [name for name in os.environ if name.startswith("COVERPROBE_")]:
        monkeypatch.delenv(name)


def test_a_child_process_gets_the_same_settings(monkeypatch):
    settings = Settings(api_keys=" a, b ,", redis_url="redis://:pw@store", log_level="DEBUG")
    for name, value in settings.as_environment().items():
        monkeypatch.setenv(name, value)
    assert load_settings() == settings
    assert [key.get_secret_value() for key in settings.api_keys] == ["a", "b"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("REDIS_URL", "http://:hunter2@store"),
        ("REDIS_URL", "redis://:hunter2/@store"),
        ("API_KEYS", " , "),
        ("MAX_QUERIES", "hunter2"),
    ],
)
def test_a_wrong_setting_is_named_but_not_shown(monkeypatch, name, value):
    monkeypatch.setenv(f"COVERPROBE_{name}", value)
    with pytest.raises(InvalidRequest, match=f"COVERPROBE_{name}: ") as error:
        load_settings()
    assert "hunter2" not in str(error.value)


@pytest.mark.parametrize(
    ("headers", "seconds"),
    [
        (None, 10),
        (["wait=3"], 3),
        (['Wait = "3"; x=y'], 3),
        (["respond-async"], 0),
        (["respond-async", "wait=3"], 3),
        (["wait=86400"], 600),
        (["wait=-1, wait=soon, await=2"], 10),
    ],
)
def test_preferences_set_the_wait(headers, seconds):
    assert seconds_to_wait(headers, default=10) == seconds


@pytest.mark.parametrize(
    ("answer", "cell"),
    [("=A1", "'=A1"), (" +1", "' +1"), ("\tx", "'\tx"), ("'x", "''x"), ("x=1", "x=1"), (-1, "-1")],
)
def test_only_text_that_a_spreadsheet_would_act_on_is_quoted(answer, cell):
    assert as_csv([{"answer": answer}]).decode().strip(",\r\n") == cell


HEADER = export_header(Job(request=JobRequest(graph="g")))


@pytest.mark.parametrize(
    ("file", "words"),
    [
        ([], "does not start with a job"),
        ([b'{"round": 1}'], "does not start with a job"),
        ([HEADER.replace(b'"format":1', b'"format":2')], "format 2"),
        ([b'{"format": 1, "job": {}}'], "damaged"),
        ([HEADER, b"\n", b'{"round": '], "Line 3"),
    ],
)
def test_a_broken_export_is_refused_with_the_cause(file, words):
    with pytest.raises(InvalidRequest, match=words):
        list(read_export(file)[1])


def test_an_upload_removes_the_files_of_dead_uploads_but_not_of_live_ones(tmp_path, monkeypatch):
    async def body():
        yield b"1 2\n"

    async def two_uploads():
        async with spooled(body()) as first, spooled(body()) as second:
            assert set(tmp_path.iterdir()) == {first, second}
            assert first.read_bytes() == b"1 2\n"

    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (tmp_path / "coverprobe-upload-of-a-killed-service").write_text("1 2\n")
    asyncio.run(two_uploads())
    assert list(tmp_path.iterdir()) == []
