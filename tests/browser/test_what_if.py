import re

from playwright.sync_api import expect

from benchmarks.dashboard_driver import click, fill, finish_run, open_page, select, settle


def test_a_study_runs_from_question_to_chart_on_a_generated_district(browser, start):
    page = open_page(browser, start().url + "/methods")
    expect(page.get_by_test_id("stVegaLiteChart")).to_have_count(2)
    click(page, "Districts", "link")
    click(page, "Generate one", "tab")
    click(page, "Generate and go on")
    expect(page.get_by_text("10 schools · 100 stops")).to_be_visible()
    click(page, "What if", "link")
    page.get_by_text("Larger or smaller buses?").click()
    settle(page)
    fill(page, "Riders on a bus: values to try", "40, 0")
    click(page, "Run the study")
    expect(page.get_by_text("Riders on a bus cannot be 0")).to_be_visible()
    fill(page, "Riders on a bus: values to try", "40, 70")
    click(page, "Run the study")
    finish_run(page)
    expect(page.get_by_test_id("stVegaLiteChart").first.locator(".mark-symbol.role-mark path")).to_have_count(4)
    expect(page.get_by_text(re.compile(r"with 40, it needs \d+ more and costs \$[\d,]+ more"))).to_be_visible()
    smaller = page.get_by_test_id("stMetricValue").nth(1).inner_text()
    select(page, "Open a point", "Riders on a bus: 70 · Fewest trips")
    assert int(page.get_by_test_id("stMetricValue").nth(1).inner_text()) < int(smaller)
