import subprocess
import sys

import psutil
from playwright.sync_api import expect

from benchmarks.dashboard_driver import click, fill, finish_run, open_page, select
from tests.support import ROOT, wait_for

STREAMLIT = (sys.executable, "-m", "streamlit", "run", str(ROOT / "app.py"), "--server.port={port}")


def test_a_deep_link_is_locked_even_as_a_cold_servers_first_request(browser, start):
    page = open_page(browser, start(*STREAMLIT, SCDA_PASSWORD="open sesame").url + "/districts")
    expect(page.get_by_role("button", name="Sign in")).to_be_visible()
    expect(page.get_by_text("Upload a district")).to_have_count(0)
    fill(page, "Password", "wrong")
    click(page, "Sign in")
    expect(page.get_by_text("That is not the password")).to_be_visible()
    page.wait_for_timeout(1000)
    fill(page, "Password", "open sesame")
    click(page, "Sign in")
    expect(page.get_by_text("Upload a district")).to_be_visible()
    guess = open_page(browser, page.url.split("districts")[0] + "?share=guess")
    expect(guess.get_by_text("This link does not work")).to_be_visible()


def test_with_no_password_another_host_name_is_locked(browser, start):
    # Chromium takes every name under localhost for this machine.
    page = open_page(browser, start(*STREAMLIT).url.replace("127.0.0.1", "buses.localhost") + "/plan")
    expect(page.get_by_text("locked, because this request came under another host name")).to_be_visible()


def test_killing_the_server_mid_run_loses_nothing_and_leaves_no_worker(browser, start, tmp_path):
    server = start()
    second = subprocess.run(
        [sys.executable, "-m", "scda_engine", "app", "--data", tmp_path / "data"],
        capture_output=True,
        text=True,
        timeout=60,
    )
    assert (second.returncode, "Another SCDA server is using" in second.stderr) == (2, True)
    page = open_page(browser, server.url)
    click(page, "Compare methods")
    finish_run(page)
    select(page, "District", "Lakeshore")
    page.get_by_text("Settings and methods").click()
    page.get_by_text("Advanced").click()
    fill(page, "Moves to search", 10**9)
    click(page, "Compare methods")
    expect(page.get_by_text("You can leave this page")).to_be_visible()
    (worker,) = psutil.Process(server.process.pid).children()
    server.kill()
    wait_for(lambda: not worker.is_running() or worker.status() == psutil.STATUS_ZOMBIE)

    page = open_page(browser, start().url)
    expect(page.get_by_text("This run was interrupted")).to_be_visible()
    select(page, "District", "Maple Falls")
    expect(page.get_by_text("Compatibility-aware routing saves")).to_be_visible()
