import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
from playwright.sync_api import expect

from benchmarks.dashboard_driver import click, fill, finish_run, open_page, select, settle
from scda_engine.runs.workspace import Workspace
from scda_engine.store import districts, runs
from tests.support import TOWN, by_hand, plan_of


def downloaded(page, name):
    with page.expect_download() as download:
        click(page, name)
    return Path(download.value.path()).read_bytes()


def test_costs_and_an_edited_chosen_plan_last_and_reach_every_hand_out(browser, start):
    server = start()
    page = open_page(browser, server.url + "/districts")
    page.locator("input[type=file]").first.set_input_files(sorted(TOWN.iterdir()))
    expect(page.get_by_text("Your district's rules")).to_be_visible()
    settle(page)
    fill(page, "Layover, minutes", 1)
    click(page, "Save and go on")
    click(page, "Compare methods")
    finish_run(page)
    expect(page.get_by_text("The morning is not planned").first).to_be_visible()
    fill(page, "Dollars a bus, a year", 95_000)
    click(page, "Edit", "link")
    buses = int(page.get_by_test_id("stMetricValue").first.inner_text()) + 1
    select(page, "To trip", "A new bus")
    click(page, "Move stop")
    click(page, "Save as a new plan")
    click(page, "Choose this plan")
    click(page, "Rename or delete this plan")
    page.get_by_label("Name of this plan").fill("For the board")
    page.get_by_role("button", name="Rename", exact=True).click()
    settle(page)
    answer = f"The chosen plan needs {buses} buses in the afternoon."

    def assert_kept(page):
        click(page, "Hand over", "link")
        for words in ("My district · Afternoon: For the board", answer, "At $95,000 a bus"):
            expect(page.get_by_text(words)).to_be_visible()

    page.reload()
    settle(page)
    assert_kept(page)
    server.kill()
    assert_kept(page := open_page(browser, start().url))

    report = downloaded(page, "Board report").decode()
    assert all(words in report for words in (answer, "For the board", "$95,000 a year", "and 1 to spare", "(MinN"))
    assert "(Alg1)" not in report
    assert f"Bus {buses}" in (sheets := downloaded(page, "Drivers' sheets").decode())
    assert "For the board" in sheets
    assert openpyxl.load_workbook(io.BytesIO(downloaded(page, "Workbook"))).active["A1"].value == answer
    click(page, "Make a read-only link")
    link = page.get_by_test_id("stCode").inner_text().strip()
    page.get_by_text("Costs", exact=True).click()
    fill(page, "Dollars a bus, a year", 10)
    phone = open_page(browser, link, 375, 667)
    expect(phone.get_by_text(re.compile(r"For the board · a snapshot of \w+ \d"))).to_be_visible()
    for words in (answer, "At $95,000 a bus", "The limit is 45 minutes"):
        expect(phone.get_by_text(words)).to_be_in_viewport(ratio=1)
    assert (
        phone.locator(".scda-facts div").first.bounding_box()["x"] == phone.locator(".scda-title").bounding_box()["x"]
    )


def test_a_bell_is_corrected_in_a_table_and_the_earlier_run_keeps_its_data(browser, start):
    page = open_page(browser, start().url)
    click(page, "Compare methods")
    finish_run(page)
    click(page, "Districts", "link")
    click(page, "Correct its data", "tab")
    page.get_by_test_id("stDataFrame").locator("visible=true").first.click(position={"x": 20, "y": 52})
    for key in ("ArrowRight", "ArrowRight", "ArrowRight", "Enter"):
        page.keyboard.press(key, delay=200)
    page.locator("textarea").fill("1:45")
    page.keyboard.press("Enter")
    settle(page)
    click(page, "Save the corrections")
    expect(page.get_by_text("The corrections are saved")).to_be_visible()
    click(page, "This district", "tab")
    assert b"07:30,13:45" in zipfile.ZipFile(io.BytesIO(downloaded(page, "Clean files"))).read("schools.csv")
    click(page, "Compare", "link")
    expect(page.get_by_text("data has been corrected")).to_be_visible()
    click(page, "Show its results")
    expect(page.get_by_text("8 against 10")).to_be_visible()


def test_plans_are_offered_by_their_day_and_runs_of_one_name_are_told_apart(browser, start, tmp_path):
    town = by_hand([("A", 0, 0, 0)], [(stop, "A", 1, 0, 1) for stop in "abcd"])
    fleets = {
        "am": {"min-n": 4, "min-nt": 3, "alg2w": 4, "joint": 3},
        "pm": {"min-n": 2, "min-nt": 3, "alg2w": 1, "joint": 2},
    }
    workspace = Workspace(tmp_path / "data")
    town_id = districts.save_district(workspace.db, "Town", town)
    workspace.db.remember("last district", town_id)
    for period, sizes in fleets.items():
        request = {"methods": list(sizes), "settings": town.with_settings(period=period).settings.as_dict()}
        run_id = runs.create_run(workspace.db, town_id, "compare", "Run", request)
        runs.set_status(workspace.db, run_id, "finished")
        for method, size in sizes.items():
            plan = plan_of(*([("A", *((stop, 1) for stop in "abcd"[n::size]))] for n in range(size)))
            runs.save_result(workspace.db, run_id, method, {}, replace(plan, method=method, period=period).to_json())
    workspace.db.close()
    page = open_page(browser, start().url + "/share")
    select(page, "Plan", "1 bus in the afternoon, 4 for the day")
    page = open_page(browser, page.url.partition("?")[0])
    click(page, "Choose this plan")
    expect(page.get_by_text("The chosen plan needs 3 buses for the day.")).to_be_visible()
    expect(page.get_by_text(re.compile("As many buses as"))).to_be_visible()
    assert run_id in page.url
