"""The same district in the forms that people bring."""

import csv
import datetime
import io
import random
import zipfile
from dataclasses import replace

import openpyxl
import pytest

from scda_engine import InputError, read_district
from scda_engine.intake.formats import limits
from scda_engine.intake.meaning import values
from scda_engine.intake.meaning.tables import Choices
from scda_engine.reports.documents.archives import zipped
from tests.intake.test_problems import FILES, SCHOOLS, STOPS
from tests.support import TOWN, read

HEADERS = {
    "school": ["school_id", "School Code", "SCH_ID", "Campus Nbr", "SchoolID", "School #"],
    "name": ["name", "School Name", "SCH_NAME", "Campus Name"],
    "stop": ["stop_id", "Stop #", "STOP_ID", "StopNo", "Stop"],
    "riders": ["students", "Riders", "STUDENT_COUNT", "No. of Students", "Pupils"],
    "place": [("lat", "lon"), ("Latitude", "Longitude"), ("POINT_Y", "POINT_X"), ("Y_COORD", "X_COORD")],
    "bells": [("start_time", "end_time"), ("AM Bell Time", "Dismissal"), ("School Start", "School End")],
}
CLOCKS = [
    lambda h, m: f"{h:02d}:{m:02d}",
    lambda h, m: f"{h:02d}:{m:02d}:00",
    lambda h, m: f"{(h - 1) % 12 + 1}:{m:02d}",
    lambda h, m: f"{(h - 1) % 12 + 1}:{m:02d} {'AM' if h < 12 else 'PM'}",
    lambda h, m: f"12/30/1899 {(h - 1) % 12 + 1}:{m:02d}:00 {'a.m.' if h < 12 else 'p.m.'}",
    lambda h, m: 100 * h + m,
    lambda h, m: round((60 * h + m) / 1440, 6),
]


def town():
    district = read_district(TOWN)
    names = ["César Chávez High", "Middle, North", "O'Neill", "Müller Straße", "École Sainte-Thérèse", 'The "Pond"']
    schools = [replace(s, id=f"00{s.id}", name=name) for s, name in zip(district.schools, names, strict=True)]
    return schools, [replace(stop, school_id=f"00{stop.school_id}", name="") for stop in district.stops]


def workbook(sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Prepared for the board"])
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def ordinary_files(schools, stops, pick):
    def header(key):
        return pick.choice(HEADERS[key])

    def dressed(rows, total=None):
        order = pick.sample(range(len(rows[0])), len(rows[0]))
        case = pick.choice([str, str.upper, str.lower])
        rows = [[case(name) for name in rows[0]], *rows[1:]]
        rows = [[row[at] for at in order] for row in rows]
        if pick.random() < 0.5:
            rows[4:4] = [[], ["Page 2 of 2"], rows[0]]
            footer = [total if order[at] == 4 else "" for at in range(len(order))]
            footer[footer.index("")] = "Total"
            rows = [["Transportation report"], ["Printed 9/3/2026"], [], *rows, *[footer] * bool(total)]
        return rows

    spell, name_of = pick.choice(CLOCKS), {school.id: school.name for school in schools}
    refer = pick.choice([str, int, lambda id_: f" {name_of[id_].upper()} "])
    tables = {
        "a": dressed(
            [[header("school"), header("name"), *header("place"), *header("bells")]]
            + [
                [s.id, s.name, s.y, s.x, *(spell(*divmod(t // 60, 60)) for t in (s.start_time, s.end_time))]
                for s in schools
            ]
        ),
        "b": dressed(
            [[header("stop"), header("school"), *header("place"), header("riders")]]
            + [[s.id, refer(s.school_id), s.y, s.x, pick.choice([int, float])(s.students)] for s in stops],
            sum(stop.students for stop in stops),
        ),
    }
    if pick.random() < 0.2:
        return {"export": workbook(tables)}
    files = {}
    for name, rows in tables.items():
        separator, text = pick.choice(",;\t|"), io.StringIO()
        mark = pick.choice(".,")
        writer = csv.writer(text, delimiter=separator, lineterminator=pick.choice(["\n", "\r\n", "\r"]))
        writer.writerows([str(c).replace(".", mark) if isinstance(c, float) else c for c in row] for row in rows)
        encoding = pick.choice(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252", "mac_roman", "cp850"])
        files[f"{name}.txt"] = text.getvalue().encode(encoding)
    return (
        {"x.zip": zipped({f"in/{n}": d for n, d in files.items()} | {"__MACOSX/._a": b"\0"})}
        if pick.random() < 0.3
        else files
    )


@pytest.mark.parametrize("seed", range(150))
def test_a_district_saved_in_any_ordinary_form_reads_back_unchanged(seed):
    schools, stops = town()
    district = read(ordinary_files(schools, stops, random.Random(seed)))
    assert (list(district.schools), list(district.stops)) == (schools, stops)


def same_as_clean(files, **options):
    district, clean = read(FILES | files, **options), read(FILES)
    assert (district.schools, district.stops) == (clean.schools, clean.stops)
    return " ".join(district.notices)


def test_both_bells_in_one_cell():
    hours = (
        SCHOOLS.replace("start_time,end_time", "Hours")
        .replace("07:30,14:15", "7:30-2:15")
        .replace("08:15,15:00", "8:15 to 3")
    )
    assert "2:15 as 14:15" in same_as_clean({"schools.csv": hours})


def test_swapped_coordinates_are_put_right_with_a_notice():
    assert "swapped" in same_as_clean({"stops.csv": STOPS.replace("lat,lon", "lon,lat")})
    assert "swapped" in same_as_clean({name: text.replace("lat,lon", "lon,lat") for name, text in FILES.items()})


def test_bells_and_places_may_come_in_separate_tables():
    places = 'School ID,Name,Location\n\'007,Hill,POINT (-90.1 40.1)\n12,Vale,"40.2, -90.2"\n'
    assert not same_as_clean({"schools.csv": places, "bells.csv": "School,Start,End\nHill,7:30,14:15\n12,8:15,15:00\n"})


def test_a_workbook_with_real_times_and_a_header_in_two_rows():
    rows = [["School", None, "Place", None, "Bell", None], ["Id", "Name", "Lat", "Lon", "Start", "End"]]
    rows += [["007", "Hill", 40.1, -90.1, datetime.time(7, 30), datetime.datetime(2026, 1, 5, 14, 15)]]
    rows += [[12, "Vale", 40.2, -90.2, datetime.time(8, 15), datetime.timedelta(hours=15)]]
    assert "Sheet was not recognised" in same_as_clean({"schools.csv": workbook({"Bells": rows})})


def test_riders_are_counted_by_stop_and_their_names_are_never_kept():
    rows = [line.split(",") for line in STOPS.splitlines()[1:]]
    text = "Name,Stop,School,Lat,Lon\n" + "".join(
        f"Secret {n},{','.join(r[:4])}\n" for r in rows for n in range(int(r[4]))
    )
    same_as_clean({"stops.csv": text})
    assert "Secret" not in repr(read(FILES | {"stops.csv": text}))


def test_two_columns_that_could_be_the_same_thing_are_asked_about():
    text = "stop,school,lat,lon,AM Riders,PM Riders\n" + "".join(f"{line},1\n" for line in STOPS.splitlines()[1:])
    with pytest.raises(InputError, match=r'"AM Riders" and "PM Riders" could each be "Number of riders".*--column'):
        read(FILES | {"stops.csv": text})
    same_as_clean({"stops.csv": text}, choices=Choices(columns={("", "am riders"): "students"}))


def test_travel_times_as_a_square_in_minutes():
    pairs = read(FILES | {"t.csv": "from_id,to_id,seconds\n007,P1,90\nP1,007,120\n"}).travel_times
    assert read(FILES | {"t.csv": "minutes,7,P1\n7,,1.5\nP1,2,\n"}).travel_times == pairs
    assert read(FILES | {"t.csv": "Origin;Destination;Minutes\n7;P1;1,5\nP1;7;2\n"}).travel_times == pairs


@pytest.mark.parametrize(
    ("parse", "text", "value"),
    [
        (values.degrees, "39°44'31.5\"N", 39 + 44 / 60 + 31.5 / 3600),
        (values.degrees, "89.61 W", -89.61),
        (values.degrees, "\u221289,61", -89.61),
        (values.degrees, "39 75 00", None),
        (values.number, "1,117,115.5", 1117115.5),
        (values.number, "1 117 115", 1117115),
        (values.number, "1e999", None),
        (values.clock_time, "12:10 AM", values.Clock(600, True)),
        (values.clock_time, "8h15", values.Clock(29700, False)),
        (values.clock_time, "7.5", None),
        (values.clock_time, "7:75", None),
    ],
)
def test_spellings(parse, text, value):
    assert parse(text) == (pytest.approx(value) if isinstance(value, float) else value)


@pytest.mark.parametrize(
    ("limit", "value", "words"),
    [
        ("SCHOOLS", 1, "1 schools"),
        ("STOPS", 2, "2 stops"),
        ("STOPS_AT_A_SCHOOL", 1, "stops at one school: 12"),
        ("RIDERS", 17, "17 riders"),
        ("FILE_BYTES", 50, "200 MB a file"),
    ],
)
def test_a_refusal_names_the_limit(monkeypatch, limit, value, words):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=words):
        read(FILES)


def test_archives_that_unpack_too_far_are_refused(monkeypatch):
    far = openpyxl.Workbook()
    far.active["A1"] = far.active["XFD1000000"] = 1
    far.save(data := io.BytesIO())
    with pytest.raises(InputError, match="cells a sheet"):
        read({"far.xlsx": data.getvalue()})
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 5000)
    for archive in (zipped({"a.csv": "0" * 9000}), zipped({"inner.zip": zipped({"a.csv": "0" * 9000})}), workbook({})):
        with pytest.raises(InputError, match="1 GB unpacked"):
            read({"upload": archive})


def test_a_zips_paths_never_reach_the_disk(tmp_path):
    (tmp_path / "in").mkdir()
    with zipfile.ZipFile(tmp_path / "in" / "d.zip", "w") as archive:
        for name, text in FILES.items():
            archive.writestr(f"../{name}", text)
    assert read_district(tmp_path / "in" / "d.zip").students == 18
    assert [path.name for path in tmp_path.rglob("*.*")] == ["d.zip"]


@pytest.mark.parametrize(
    "data", [b"", b"PK\x03\x04broken", b"\xd0\xcf\x11\xe0broken", bytes(range(256)), b"\n\n", b"a,b"]
)
def test_a_file_that_is_no_table_gets_a_message(data):
    with pytest.raises(InputError, match=r"stops\.csv"):
        read(FILES | {"stops.csv": data})


def test_a_totals_row_that_sums_every_column_is_passed_over():
    assert "rows 5" in same_as_clean({"stops.csv": STOPS + "Total,31,120.54,-270.54,18\n"})
    assert "total says 19 riders" in same_as_clean({"stops.csv": STOPS + "Total,,,,19\n"})


@pytest.mark.parametrize("row", ["Report Rd,12,,,4", "Count Ln,12,,,4", "#9,12,#N/A,#N/A,4", "P9,,,,"])
def test_a_broken_stop_is_never_taken_for_page_furniture(row):
    with pytest.raises(InputError, match="row 5"):
        read(FILES | {"stops.csv": STOPS + row})


def test_stray_bytes_spoil_nothing_else():
    text = SCHOOLS.replace("Hill", "Hé\u00a0là\0").encode().replace(b"Vale", b"Val\xe9")
    assert [school.name for school in read(FILES | {"schools.csv": text}).schools] == ["Hé là", "Val\ufffd"]
