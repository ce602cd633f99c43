import json

from playwright.sync_api import expect

from benchmarks.dashboard_driver import click, open_page
from tests.support import FIRST_RELEASE, released_data


def test_the_first_releases_links_and_runs_still_open(browser, start, tmp_path):
    released_data(tmp_path / "data")
    server, links = start(), json.loads((FIRST_RELEASE / "contents.json").read_text())["links"]
    for kind, token in links.items():
        page = open_page(browser, f"{server.url}/?share={token}")
        expect(page.get_by_text("$95,000 a year for each bus").first).to_be_visible()
        expect(page.get_by_test_id("stVegaLiteChart").first).to_contain_text("Edited 1")
        expect(page.get_by_text("Only this bus")).to_have_count(int(kind == "with_stops"))
    page = open_page(browser, server.url)
    for name in ("Plans", "What if", "Bell times"):
        click(page, name, "link")
        expect(page.get_by_test_id("stMetricValue").first).to_be_visible()
