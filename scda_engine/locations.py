"""Where the dashboard's files and the planner's data are."""

import os
from pathlib import Path

from platformdirs import user_data_path

DATA_VARIABLE = "SCDA_DATA"


def dashboard_folder() -> Path:
    """The folder of app.py: the checkout, or the copy that a wheel installs beside this package."""
    beside = Path(__file__).resolve().parent.parent
    return beside if (beside / "pages" / "parts").is_dir() else beside / "scda_dashboard"


def samples_folder() -> Path:
    return dashboard_folder() / "sample_data"


def data_folder() -> Path:
    return Path(os.environ.get(DATA_VARIABLE) or user_data_path("scda"))
