"""Open a plan of a comparison."""

from pages.parts.frame import text
from pages.parts.frame.router import route
from pages.parts.plan import plan_picker, plan_view


def render() -> None:
    text.title("Plans")
    picked = plan_picker.pick_comparison()
    text.quiet(picked.about)
    key = plan_picker.pick_plan(picked.entries)
    entry = picked.entries[key]
    plan_view.whole(entry, key, list(picked.entries.values()))


if __name__ == "__main__":
    route()
