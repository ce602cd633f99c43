import re

from playwright.sync_api import expect

from benchmarks.dashboard_driver import click, fill, finish_run, open_page, select, settle, upload_district

FILES = {
    "schools.csv": "school_id,name,lat,lon,end_time\nS,Hill School,40,-90,15:00\n",
    "stops.csv": "stop_id,school_id,lat,lon,students,wheelchairs\nP,S,40.01,-90,30,0\nW,S,40,-90.02,1,1\n",
    "fleet.csv": "Bus Type,Seats,Wheelchair Positions,Quantity\nLarge,60,0,1\nLift,12,2,1\n",
}


def only_our_search(page):
    page.get_by_role("button", name="Clear all").click()
    select(page, "Methods", "All schools together")
    page.keyboard.press("Escape")


def test_an_uploaded_fleet_ends_on_a_drivers_sheet_with_a_wheelchair_stop(browser, start, tmp_path):
    for name, table in FILES.items():
        (tmp_path / name).write_text(table)
    page = open_page(browser, start().url)
    upload_district(page, [tmp_path / name for name in FILES], "Hill")
    page.get_by_text("Settings and methods").click()
    only_our_search(page)
    fill(page, "Seconds a method, at most", 2)
    click(page, "Compare methods")
    finish_run(page, 300)
    # P's 30 riders need the large bus, and W's rider the lift, both at the one bell.
    expect(page.get_by_text(re.compile(r"The fleet is 1 . Large, 1 . Lift"))).to_be_visible()

    click(page, "Edit", "link")
    click(page, "Bus type", "tab")
    box = page.get_by_role("combobox", name="Type of this trip's bus")
    select(page, "Type of this trip's bus", "Lift" if "Large" in box.input_value() else "Large")
    click(page, "Change type")
    expect(page.get_by_text("This plan needs 1 more bus than the district has")).to_be_visible()

    click(page, "What if", "link")
    page.get_by_text("How many lift buses do we need?").click()
    settle(page)
    only_our_search(page)
    fill(page, "Seconds a run", 1)
    click(page, "Run the study")
    finish_run(page)
    expect(page.get_by_text("The fewest found is 1 lift bus; the district has 1.")).to_be_visible()

    click(page, "Hand over", "link")
    click(page, "Choose this plan")
    with page.expect_download() as download:
        click(page, "Drivers' sheets (HTML)")
    page.set_content(download.value.path().read_text(encoding="utf-8"))
    sheet = page.locator(".sheet", has_text="Bus type Lift: 12 seats, 2 wheelchair places")
    expect(sheet.get_by_role("row", name=re.compile(r"^15:\d\d W "))).to_contain_text("1 WHEELCHAIR")
