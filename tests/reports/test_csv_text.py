import pytest

from scda_engine.intake.meaning.values import tidy
from scda_engine.reports.documents.csv_text import for_excel, guarded


def test_excel_is_told_that_a_download_is_utf_8():
    assert for_excel([{"School": "École"}]) == b"\xef\xbb\xbfSchool\n\xc3\x89cole\n"


@pytest.mark.parametrize("text", ["=1+2", "@SUM(1)", "-x", "+1", "'=1", "'007", "'t Hooft", "007"])
def test_guarded_text_is_no_formula_and_reads_back(text):
    assert guarded(text)[0] not in "=+-@"
    assert tidy(guarded(text)) == text
