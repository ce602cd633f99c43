from playwright.sync_api import expect

from benchmarks.dashboard_driver import click, finish_run, open_page, select, settle


def test_a_roster_is_asked_about_once_and_its_names_are_never_shown_or_stored(browser, start, tmp_path):
    rows = (f"Secretname {n},{40 + n / 300},-90.0,{'AB'[n % 2]},14:{n % 2 * 45:02d},40.0,-90.01\n" for n in range(20))
    (tmp_path / "roster.csv").write_text("Name,Nord,Lon,School,Dismissal,School Lat,School Lon\n" + "".join(rows))
    server = start()
    page, sent = open_page(browser, server.url), []
    page.on("websocket", lambda socket: socket.on("framereceived", sent.append))
    page.goto(server.url + "/districts")
    page.locator("input[type=file]").set_input_files(tmp_path / "roster.csv")
    expect(page.get_by_text("No column gives coordinates")).to_be_visible()
    settle(page)
    select(page, "Column 2 of this table is", "Latitude")
    expect(page.get_by_text("Understood: 2 schools")).to_be_visible()
    expect(page.get_by_text("Someone must check each one")).to_be_visible()
    click(page, "Save and go on")
    click(page, "Compare methods")
    finish_run(page)
    expect(page.get_by_text("best traditional method")).to_be_visible()

    click(page, "Districts", "link")
    page.locator("input[type=file]").set_input_files(tmp_path / "roster.csv")
    expect(page.get_by_text("Understood: 2 schools")).to_be_visible()
    stored = [path.read_bytes() for path in (server.log, *(tmp_path / "data").iterdir())]
    assert sent
    assert not any(b"Secretname" in data for data in (*stored, *sent))
