"""How long commands take from a cold start, beside Python importing the same libraries."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import markdown, results_page
from scda_engine.locations import samples_folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--page", type=Path, default=Path("docs/results/start-up.md"))
    options, town, rows = parser.parse_args(), str(samples_folder() / "maple-falls"), []
    commands = {
        "The first `scda compare` of the small sample, compiling included": ["-m", "scda_engine", "compare", town],
        "The same again": ["-m", "scda_engine", "compare", town],
        "`scda solve` of the small sample": ["-m", "scda_engine", "solve", town],
        "`scda --help`": ["-m", "scda_engine", "--help"],
        "Peer: Python importing Numba, SciPy, PuLP and HiGHS": ["-c", "import numba, scipy.sparse, pulp, highspy"],
    }
    with tempfile.TemporaryDirectory() as cache:
        for name, words in commands.items():
            started = time.monotonic()
            environment = os.environ | {"NUMBA_CACHE_DIR": cache}
            subprocess.run([sys.executable, *words], check=True, capture_output=True, env=environment)
            rows.append({"Work": name, "Seconds": round(time.monotonic() - started, 1)})
    options.page.write_text(results_page("Start-up", "start_up", markdown(rows)))


if __name__ == "__main__":
    main()
