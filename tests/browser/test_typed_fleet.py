import io
import zipfile

from playwright.sync_api import expect

from benchmarks.dashboard_driver import click, fill, open_page, select, settle


def test_a_stranded_rider_is_named_until_a_lift_bus_is_typed(browser, start, tmp_path):
    (tmp_path / "schools.csv").write_text("school_id,lat,lon,end_time\nS,40,-90,15:00\n")
    (tmp_path / "stops.csv").write_text("Stop,School,Lat,Lon,Riders,WC,Mobility aide\nP,S,40.01,-90,5,1,N\n")
    page = open_page(browser, start().url + "/districts")
    page.locator("input[type=file]").set_input_files([tmp_path / "schools.csv", tmp_path / "stops.csv"])
    expect(page.get_by_text('Does "Mobility aide" give the riders in wheelchairs?')).to_be_visible()
    settle(page)
    select(page, "Column 7 of this table is", "Not used")
    stranded = page.get_by_text("No bus can carry the 1 rider in a wheelchair at stop P")
    expect(stranded).to_be_visible()
    click(page, "Save and go on")
    page.get_by_text("Settings and methods").click()
    page.get_by_text("Buses, windows and shared trips").click()
    fill(page, "Latest drop-off", "teatime")
    expect(page.get_by_text("Latest drop-off cannot be teatime")).to_be_visible()
    fill(page, "Latest drop-off", "5:30 pm")
    page.get_by_role("link", name="own buses").click()
    settle(page)
    expect(stranded).to_be_visible()
    page.get_by_test_id("stDataFrame").locator("visible=true").first.click(position={"x": 100, "y": 52})
    for cell in ("Lift", "12", "2"):
        if cell != "Lift":  # A new row opens its first cell by itself.
            page.keyboard.press("Enter", delay=200)
        page.locator("#portal").locator("textarea, input").fill(cell)
        page.keyboard.press("Tab", delay=200)
    settle(page)
    click(page, "Save the corrections")
    expect(stranded).to_have_count(0)
    click(page, "This district", "tab")
    with page.expect_download() as download:
        page.get_by_role("button", name="Clean files").click()
    files = zipfile.ZipFile(io.BytesIO(download.value.path().read_bytes()))
    assert files.read("buses.csv").endswith(b"\nLift,12,2,,,\n")
    assert b'latest_dropoff = "17:30"' in files.read("settings.toml")
