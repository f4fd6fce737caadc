"""The page at /, in a real browser."""

import json
import re
import subprocess
from collections import Counter
from typing import get_args

import pytest
from playwright.sync_api import expect

from coverprobe.estimation.options import Algorithm
from coverprobe.ingest.options import ReadOptions
from tests.support.service import Service, environment

KEY = "k3y"
MARKUP = "<img/src=x/onerror=alert(1)>"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def choose_file(page, name, content):
    button(page, "Upload a file…").click()
    file = {"name": name, "mimeType": "text/plain", "buffer": content.encode()}
    page.get_by_label("File", exact=True).set_input_files(file)


def shown_job(page, service):
    expect(page.locator("#log-lines tr").first).to_be_visible()
    return service.job(page.url.partition("#job=")[2])


def bracket_width(page):
    lower, upper = page.evaluate("[lower.textContent, upper.textContent]")
    return int(upper.replace(",", "")) - int(lower.replace(",", ""))


@pytest.fixture
def keyed(tmp_path, http_source):
    """A service with a key, and a configured graph `remote` that takes its time."""
    source, _ = http_source(latency=0.05)
    config = tmp_path / "sources.toml"
    config.write_text(f'[sources.remote]\nbackend = "http"\nurl = "{source["url"]}"\n')
    with Service(tmp_path, api_keys=KEY, config=config) as service:
        yield service


def test_a_whole_visit_to_a_service_with_keys(visit, keyed, remote_graph):
    page = visit(keyed.url)
    for key in ("wrong", KEY):
        page.get_by_label("API key").fill(key)
        page.keyboard.press("Enter")
        if key != KEY:
            expect(page.get_by_text("does not know that key")).to_be_visible()
    expect(page.get_by_role("combobox", name="Graph")).to_have_value("remote")

    page.get_by_label("Precision").fill("15")
    button(page, "Estimate").click()
    expect(page.locator("#upper")).to_have_text(re.compile(r"\d"))
    early = bracket_width(page)
    job = shown_job(page, keyed)
    result, cost, log = job["result"], job["cost"], keyed.queries(job["id"])
    assert bracket_width(page) == result["estimate"] - result["lower_bound"] < early
    assert page.locator("#bounds polyline").count() == 2
    expect(page.locator("#answer")).to_contain_text(f"and {result['estimate']:,} of the 50,000")
    expect(page.locator("#paid")).to_have_text(f"{cost['queries']:,}")
    expect(page.locator("#whole")).to_have_text(f"{50_000 + 2 * remote_graph.edges:,}")
    rounds = Counter(line["round"] for line in log)
    assert f"up to {max(rounds.values()):,} queries" in page.locator("#rounds").get_attribute(
        "aria-label"
    )

    page.get_by_label("Round", exact=True).fill("4")
    button(page, "Next").click()
    start = sum(rounds[number] for number in range(4)) + 10
    expect(page.locator("#log-place")).to_contain_text(f"{start + 1:,} to {start + 10:,} of")
    answers = [str(line["answer"]) for line in log[start : start + 10]]
    expect(page.locator("#log-lines td:last-child")).to_have_text(answers)
    for name, path in (("CSV", "queries?format=csv"), ("For replay", "export")):
        with page.expect_download() as download:
            button(page, name).click()
        assert (
            download.value.path().read_bytes()
            == keyed.http.get(f"/jobs/{job['id']}/{path}").content
        )

    curl = f"{page.locator('#curl').inner_text()} -s --noproxy '*' -H 'Prefer: wait=80'"
    reply = subprocess.check_output(curl, shell=True, env=environment(api_key=KEY))
    assert json.loads(reply)["result"] == result and KEY not in curl

    page.reload()
    expect(page.locator("#answer")).to_contain_text(f"{result['estimate']:,}")
    for path in ("", "/log?start=0&limit=1"):
        assert page.request.get(f"{keyed.url}/page/jobs/{job['id']}{path}").status == 401


def test_an_upload_is_estimated_and_its_text_stays_text(visit, service):
    page = visit(service.url)
    choose_file(page, "my graph.csv", f"cost,{MARKUP},b\n1,{MARKUP},bo\n2,bo,cy\n")
    page.get_by_text("How to read it").click()
    page.get_by_label("source_column").fill("nowhere")
    page.get_by_label("target_column").fill("b")
    button(page, "Upload").click()
    expect(page.locator("#upload-error")).to_contain_text(MARKUP)
    page.get_by_label("source_column").fill(MARKUP)
    button(page, "Upload").click()
    expect(page.locator("#uploaded")).to_contain_text(f"columns '{MARKUP}' and 'b'")
    expect(page.get_by_role("combobox", name="Graph")).to_have_value("my-graph")

    button(page, "Estimate").click()
    expect(page.locator("#answer")).to_have_text(
        "The smallest vertex cover has exactly 1 of the 3 vertices."
    )
    expect(page.locator("#log-lines")).to_contain_text(MARKUP)
    assert page.locator("img[onerror], img[src^=x]").count() == 0


def test_a_table_is_uploaded_with_a_rule_and_its_rows_are_downloaded(visit, service):
    page = visit(service.url)
    choose_file(page, "homes.csv", "id,zip,city\nh1,a,Ayr\nh2,a,Air\nh3,a,Ayr\nh4,b,Bow\n")
    page.get_by_text("A rule for its rows").click()
    for label, column in [("the same", "zip"), ("differ in", "city"), ("Column of ids", "id")]:
        page.get_by_label(label).fill(column)
    button(page, "Upload").click()
    expect(page.locator("#graph-size")).to_have_text("4 rows, 2 conflicts")

    button(page, "Estimate").click()
    expect(page.locator("#answer")).to_contain_text("Exactly 1 of the 4 rows (25%) must go")
    expect(page.locator("#read-as")).to_contain_text("Read as")
    with page.expect_download() as download:
        button(page, "Download the rows to delete").click()
    assert download.value.path().read_text().split()[1:] == ['"h2"']


def test_a_forecast_is_a_button_that_goes_on_to_it(visit, service):
    service.upload("1-ring", "".join(f"{v} {(v + 1) % 50_000}\n" for v in range(50_000)))
    page = visit(service.url)
    page.get_by_role("combobox", name="Graph").select_option("1-ring")
    page.get_by_label("Within").first.fill("40")
    page.get_by_label("Query budget").fill("20000")
    page.get_by_text("More options").click()
    page.get_by_label("Seed").fill("1")
    button(page, "Estimate").click()
    first = shown_job(page, service)
    assert first["request"]["relative_error"] == 0.4
    expect(page.locator("#download-cover")).to_be_hidden()
    expect(page.locator("#outlook")).to_contain_text("would take about")

    page.locator("#next").get_by_role("button").first.click()
    expect(page.locator("#curl")).to_contain_text(f'"reuse": "{first["id"]}"')
    second, error = shown_job(page, service), first["result"]["forecast"][0]["relative_error"]
    assert second["request"]["relative_error"] == error < 0.4 and not second["has_cover"]
    assert second["result"]["estimate"] <= (1 + error) * second["result"]["lower_bound"]


def test_a_budget_is_set_and_gone_on_from_by_keyboard_alone_on_a_phone(visit, service):
    service.upload("0-ring", "".join(f"{v} {(v + 1) % 20_000}\n" for v in range(20_000)))
    page = visit(service.url, viewport={"width": 320, "height": 640}, color_scheme="dark")

    def tab_to(target):
        for _ in range(40):
            page.keyboard.press("Tab")
            if target.evaluate("node => node === document.activeElement"):
                return
        pytest.fail(f"Tab never reaches {target}")

    expect(page.get_by_role("combobox", name="Graph")).to_have_value("0-ring")
    tab_to(page.get_by_label("Query budget"))
    page.keyboard.type("300\n")
    first = shown_job(page, service)
    assert first["cost"]["queries"] <= 300 == first["request"]["budget"]["queries"]
    expect(page.locator("#caveats")).to_contain_text("The budget ran out")
    assert page.evaluate("document.documentElement.scrollWidth") == 320
    assert page.evaluate("getComputedStyle(document.body).backgroundColor") == "rgb(14, 19, 24)"

    tab_to(button(page, "Go on from here"))
    page.keyboard.press("Enter")
    expect(page.locator("#curl")).to_contain_text(f'"reuse": "{first["id"]}"')


def test_jobs_are_cancelled_from_the_list_and_from_their_own_view(visit, service, http_source):
    source, _ = http_source(latency=1)
    listed, viewed = service.submit(source), service.submit(source)
    page = visit(f"{service.url}/#job={viewed}")
    page.locator(f"li:has([href$='{listed}'])").get_by_role("button").click()
    button(page, "Cancel").click()
    expect(page.locator("#status")).to_have_text("cancelled")
    assert [service.ended(job)["status"] for job in (listed, viewed)] == ["cancelled"] * 2


def test_a_failed_job_and_a_missing_one_show_their_cause(visit, service, http_source):
    job = service.ended(service.submit(http_source(faults=("out-of-range",), fault_rate=1)[0]))
    page = visit(f"{service.url}/#job={job['id']}")
    expect(page.locator("#job-error")).to_have_text(job["error"]["detail"])
    assert shown_job(page, service) == job
    page.goto(f"{service.url}/#job=gone")
    expect(page.locator("#ask-error")).to_contain_text("gone")


def test_the_forms_offer_every_algorithm_and_every_option_for_files(service):
    html = service.http.get("/").text
    assert set(get_args(Algorithm)) <= set(re.findall(r"<option>(\w+)", html))
    assert ReadOptions.model_fields.keys() - set(re.findall(r'name="(\w+)"', html)) == {"filename"}
