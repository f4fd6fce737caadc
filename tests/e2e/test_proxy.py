"""Behind a real reverse proxy, under a path prefix."""

import json

import httpx
import pytest
from playwright.sync_api import expect

from tests.support.proxy import documented_location, nginx
from tests.support.service import Service, problem

PREFIX = "/tools/coverprobe"
EDGES = "ada bo\nbo cy\n"


@pytest.fixture(scope="module")
def behind(tmp_path_factory):
    settings = {"root_path": f"{PREFIX}/", "server_names": "graphs.test"}
    with Service(tmp_path_factory.mktemp("behind"), **settings) as service:
        service.upload("path", EDGES)
        yield service


@pytest.fixture
def proxy(behind, tmp_path, request):
    """The proxy's URL. It strips the prefix, unless the test's parameter says otherwise."""
    upstream = behind.url + ("" if getattr(request, "param", "") == "passed on" else "/")
    with nginx(tmp_path, documented_location().replace("http://127.0.0.1:8000/", upstream)) as url:
        yield url


@pytest.mark.parametrize("proxy", ["stripped", "passed on"], indirect=True)
def test_every_path_in_a_reply_leads_back_through_the_proxy(proxy, http_source):
    with httpx.Client(base_url=proxy, headers={"Origin": proxy}, trust_env=False) as http:
        reply = http.post(f"{PREFIX}/estimate", json={"graph": "path"}, timeout=30)
        job = http.get(reply.headers["Location"]).raise_for_status().json()
        assert job == reply.json() == http.post(f"{reply.headers['Location']}/cancel").json()
        assert len(http.get(job["query_log"]["url"]).text.splitlines()) == job["cost"]["queries"]
        events = http.get(f"{reply.headers['Location']}/events").text
        assert json.loads(events.partition("data: ")[2]) == job

        refusing, _ = http_source(token="wanted")
        failure = http.post(f"{PREFIX}/estimate", json={"graph": refusing}, timeout=30)
        assert failure.headers["Location"] == failure.json()["job"]
        assert http.get(failure.json()["job"]).json()["status"] == "failed"

        following = http.get(f"{PREFIX}/jobs?limit=1").json()["next"]
        assert http.get(following).json()["jobs"] == [job]
        assert http.get(f"{PREFIX}/jobs/").headers["Location"] == f"{proxy}{PREFIX}/jobs"
        assert f" {PREFIX}/docs " in problem(http.get(f"{PREFIX}/nothing"), 404)


def test_the_page_and_the_docs_work_in_a_browser(proxy, visit):
    page, astray = visit(f"{proxy}{PREFIX}/#"), []
    page.on("response", lambda reply: reply.status < 400 or astray.append(reply.url))
    page.reload()
    page.get_by_role("button", name="Upload a file…").click()
    file = {"name": "edges.txt", "mimeType": "text/plain", "buffer": EDGES.encode()}
    page.get_by_label("File", exact=True).set_input_files(file)
    page.get_by_role("button", name="Upload", exact=True).click()
    expect(page.get_by_role("combobox", name="Graph")).to_have_value("edges")
    page.get_by_role("button", name="Estimate", exact=True).click()
    expect(page.locator("#log-lines tr").first).to_be_visible()

    page.get_by_role("link", name="API", exact=True).click()
    page.get_by_role("button", name="get /ready").first.click()
    page.get_by_role("button", name="Try it out").click()
    with page.expect_response(f"{proxy}{PREFIX}/ready") as asked:
        page.get_by_role("button", name="Execute").click()
    assert (asked.value.json()["workers"], astray) == (1, [])


@pytest.mark.parametrize(
    "forwarded",
    [
        {"Forwarded": 'for=192.0.2.1;Host="graphs.test:8443";proto=https, host=inner'},
        {"X-Forwarded-Host": "graphs.test:8443, inner", "X-Forwarded-Proto": "https"},
        {"Host": "graphs.test", "X-Forwarded-Port": "8443", "X-Forwarded-Proto": "https"},
    ],
    ids=["standard", "older", "port apart"],
)
def test_each_way_to_forward_the_address_is_understood(behind, forwarded):
    reply = behind.http.get("/jobs/", headers={**forwarded, "Origin": "https://graphs.test:8443"})
    assert reply.headers["Location"] == f"https://graphs.test:8443{PREFIX}/jobs"


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.test", "X-Forwarded-Host": "graphs.test"},
        {"Origin": "http://other.test", "X-Forwarded-Host": "other.test"},
        {"Host": "other.test", "X-Forwarded-Host": "localhost"},
    ],
)
def test_forwarded_headers_let_no_foreign_page_in(behind, headers):
    assert "other.test" in problem(behind.http.get("/graphs", headers=headers), 403)


def test_the_prefix_alone_leads_to_the_page(behind):
    assert behind.http.get(PREFIX).headers["Location"] == f"{PREFIX}/"


def test_a_prefix_may_be_forwarded_but_only_as_a_path(service):
    def next_to(prefix):
        return service.http.get("/jobs/", headers={"X-Forwarded-Prefix": prefix}).next_request.url

    assert next_to("/a/b/") == f"{service.url}/a/b/jobs"
    assert next_to("/jobs") == f"{service.url}/jobs/jobs"
    assert next_to("//other.test") == next_to("/a/..") == next_to("/<b>") == f"{service.url}/jobs"


def test_only_trusted_proxies_are_believed_and_keys_guard_every_spelling(start_service):
    keyed = start_service(workers=0, root_path="cp", api_keys="k", trusted_proxies="192.0.2.0/24")
    reply = keyed.http.get("/jobs/", headers={"X-Forwarded-Host": "graphs.test"})
    assert reply.headers["Location"] == f"{keyed.url}/cp/jobs"
    del keyed.http.headers["Authorization"]
    paths = "/cp/", "/cp/ready", "/ready", "/cp/static/page/main.js", "/cp/jobs", "/jobs"
    assert [keyed.http.get(path).status_code for path in paths] == [200] * 4 + [401] * 2
