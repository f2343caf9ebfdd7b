import datetime as dt
import gzip
import lzma
import warnings
import zipfile

import pandas as pd
import pytest
from helpers import shared, values
from hypothesis import given, settings
from hypothesis import strategies as st
from plotnine.exceptions import PlotnineError, PlotnineWarning

from plotnine_lasagna import from_wide, read_table

CLEAN = "id,day,state,kg\n007,2024-01-31,Schläft,71.5\n007,2024-02-01,None,\n12,2024-02-01,,1200\n"
EXPECTED = [
    ["007", pd.Timestamp("2024-01-31"), "Schläft", 71.5],
    ["007", pd.Timestamp("2024-02-01"), "None", None],
    ["12", pd.Timestamp("2024-02-01"), None, 1200],
]


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, **options)

    return read


def dated(first, second):
    return CLEAN.replace("2024-01-31", first).replace("2024-02-01", second)


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        "sep=|\r" + CLEAN.replace(",", "|").replace("\n", "\r"),
        CLEAN.replace(",", "\t").replace("\n", "\t\r\n"),
        "Night study, ward 3, 2024\n,,,\n" + CLEAN.replace("\n", "\n\n"),
        CLEAN.replace(",", " ,\xa0").replace("ä", "a\u0308"),
        CLEAN.replace("None,", "None,NA") + "id,day,state,kg\n",
        dated("31/01/2024", "1/2/2024"),
        dated("1/31/2024 12:00 AM", "2/1/2024 12:00 AM"),
        dated("31-Jan-2024", '"February 1, 2024"'),
    ],
    ids=range(15),
)
def test_a_saved_file_reads_as_the_clean_one(read, content):
    frame = read(content)
    assert list(frame) == ["id", "day", "state", "kg"] and values(frame) == EXPECTED


@pytest.mark.parametrize(
    ("content", "cause", "options", "last"),
    [
        ("id,day\n1,01/02/2024", "dayfirst=", {"dayfirst": True}, pd.Timestamp("2024-02-01")),
        ("id;kg\n1;1.234", "decimal=", {"decimal": ","}, 1234),
        ('id,kg\n1,"1,234"', "decimal=", {"decimal": ","}, 1.234),
        ("id,day\n1,2024-13-01", "is no date", {"text": "day"}, "2024-13-01"),
    ],
)
def test_ambiguity_is_refused_with_its_argument(read, content, cause, options, last):
    with pytest.raises(PlotnineError, match=cause):
        read(content)
    assert read(content, **options).iloc[-1, -1] == last


@pytest.mark.parametrize(
    ("content", "cause", "options", "last"),
    [
        ("id,s\n1,a\n2,NA", r"missing=\[\]", {"missing": []}, "NA"),
        ("id,s\n1,Łódź".encode("cp1250"), "encoding=", {"encoding": "cp1250"}, "Łódź"),
        ("id,kg\n1,?\n2,5\n3,6\n4,7", r"because of '\?'", {"missing": "?"}, 7),
    ],
)
def test_doubts_are_voiced(read, content, cause, options, last):
    with pytest.warns(PlotnineWarning, match=cause):
        read(content)
    assert read(content, **options).iloc[-1, -1] == last


def test_totals_are_left_out_aloud(read):
    with pytest.warns(PlotnineWarning, match="'Total'"):
        assert values(read(CLEAN + "Total,,,1271.5\n")) == EXPECTED


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "empty"),
        ("a,b\n1,2\n3,4,5", "row 3 has more values"),
        ("a,a\n1,2", "called 'a'"),
        ('a,b\n1,"2\n3,4', "do not line up"),
        (b"PAR1 cut short", "cannot read"),
    ],
)
def test_broken_files(read, content, message):
    with pytest.raises(PlotnineError, match=message):
        read(content)


def test_excel_and_parquet(read, tmp_path):
    frame = read(CLEAN)
    with pd.ExcelWriter(tmp_path / "t.xlsx") as book:
        frame.to_excel(book, sheet_name="nights", startrow=2, startcol=1, index=False)
        frame.to_excel(book, sheet_name="other")
        book.sheets["nights"]["A1"] = "Night study"
    with pytest.raises(PlotnineError, match="'nights', 'other'.*sheet="):
        read_table(tmp_path / "t.xlsx")
    assert values(read_table(tmp_path / "t.xlsx", sheet="nights")) == EXPECTED
    frame.to_parquet(tmp_path / "t.parquet")
    assert values(read_table(tmp_path / "t.parquet")) == EXPECTED


def test_what_only_a_spreadsheet_holds(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["Simulated weights. The data is on the next sheet."])
    sheet, path = book.create_sheet("data"), tmp_path / "t.xlsx"
    for row in ["id", "kg"], [7, 71.5], [None, "#DIV/0!"], [12, "#N/A"]:
        sheet.append(row)
    sheet["A2"].number_format = sheet["A4"].number_format = "000"
    sheet.merge_cells("A2:A3")
    book.save(path)
    expected = [["007", 71.5], ["007", None], ["012", None]]
    with pytest.warns(PlotnineWarning, match="1 cell with '#DIV/0!' as missing, as in B3"):
        assert values(read_table(path)) == expected
    assert values(read_table(path, missing="#DIV/0!")) == expected
    sheet["B3"] = "=B2+1"
    book.save(path)
    with pytest.warns(PlotnineWarning, match="1 formula without a saved result"):
        read_table(path)


def test_a_merged_state_fills_its_months_and_a_merged_title_does_not(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in ["Careers"], ["id", "jan", "feb"], ["a", "work"], ["b", "school", "work"]:
        book.active.append(row)
    for cells in "A1:C1", "B3:C3":
        book.active.merge_cells(cells)
    book.save(tmp_path / "t.xlsx")
    assert values(read_table(tmp_path / "t.xlsx")) == [
        ["a", "work", "work"],
        ["b", "school", "work"],
    ]


@pytest.mark.parametrize(
    "texts",
    [["008.45", "250.0", "250.00"], ["01-01-1015", "01-01-1023"], ["#1", "#2"], ["-07", "12"]],
)
def test_codes_stay_as_they_were_written(read, texts):
    assert read("x,n\n" + "".join(f"{text},1\n" for text in texts))["x"].tolist() == texts


def test_two_spellings_never_merge_silently(read):
    assert read("icd9\n250.0\n250.00")["icd9"].tolist() == ["250.0", "250.00"]
    for content in "kg\n1.5\n1.50", "well\n1E2\n100", "ok\nTRUE\ntrue", "on\n13/1/2020\n13/01/2020":
        with pytest.warns(PlotnineWarning, match="as one value.*text="):
            read(content)
    assert read("kg\n1.5\n1.50", decimal=".")["kg"].tolist() == [1.5, 1.5]


@pytest.mark.parametrize("missing", [[-99], "-99", -99.0])
def test_a_missing_code_in_any_spelling(read, tmp_path, missing):
    assert values(read("a;b\n-99,0;x\n2,5;-99.00\n", missing=missing)) == [[None, "x"], [2.5, None]]
    pd.DataFrame({"a": [-99.0, 1]}).to_parquet(tmp_path / "t.parquet")
    assert values(read_table(tmp_path / "t.parquet", missing=missing)) == [[None], [1]]


def test_the_tables_that_r_writes_lack_a_name(read):
    numbered = read('"id"\t"kg"\n"1"\t"a"\t70\n"2"\t"b"\t80\n')
    assert numbered.to_dict("list") == {"id": ["a", "b"], "kg": [70, 80]}
    named = read('"s" "kg"\n"p7" "x y" 70\n"p9" "z" 80\n')
    assert named.to_dict("list") == {"index": ["p7", "p9"], "s": ["x y", "z"], "kg": [70, 80]}
    with pytest.raises(PlotnineError, match="more values than the header"):
        read("id,kg\n1,71,5\n2,80,2\n")


def test_the_content_chooses_the_reader(read, tmp_path):
    frame = read(CLEAN)
    for write in frame.to_parquet, frame.to_feather:
        write(tmp_path / "made")
        assert values(read(gzip.compress((tmp_path / "made").read_bytes()))) == EXPECTED
    (tmp_path / "text.sav").write_bytes(lzma.compress(CLEAN.encode()))
    assert values(read_table(tmp_path / "text.sav")) == EXPECTED
    with pytest.raises(PlotnineError, match="HTML or XML"):
        read("<html><table><tr><td>1</td></tr></table></html>")


def test_the_times_of_a_sheet(tmp_path):
    book = pytest.importorskip("openpyxl").Workbook()
    book.active.append(["id", dt.date(2020, 1, 1), dt.date(2020, 2, 1), "slept", "until"])
    book.active.append(["a", "x", "y", dt.timedelta(hours=25.5), dt.date(9999, 12, 31)])
    book.save(tmp_path / "t.xlsx")
    wide = read_table(tmp_path / "t.xlsx")
    assert wide["slept"][0] == pd.Timedelta("25.5h") and wide["until"][0].year == 9999
    months = from_wide(wide, columns=wide.columns[1:3])["time"]
    assert months.tolist() == [pd.Timestamp("2020-01-01"), pd.Timestamp("2020-02-01")]


def test_an_xls_that_excel_saved():
    found = read_table(shared("data", "files", "missing_values.xls"))
    assert list(found) == list("xyz") and values(found) == [[None] * 3, [1] * 3, [2] * 3]


def test_a_column_of_notes_needs_no_name(read):
    frame = read("Subject ID,Day 1,Day 2,\nP1,a,b,moved away\nP2,a,b,")
    assert list(frame) == ["Subject ID", "Day 1", "Day 2", "column 4"]
    assert values(frame) == [["P1", "a", "b", "moved away"], ["P2", "a", "b", None]]


def test_a_file_without_a_header(read):
    stages = ["W", "W", "N1", "N2", "W", "W", "N2"]
    with pytest.warns(PlotnineWarning, match="3 rows like it.*header=False"):
        read("\n".join(stages))
    assert read("\n".join(stages), header=False).to_dict("list") == {"column 1": stages}
    with pytest.warns(PlotnineWarning, match="1 empty row between the records"):
        read("stage\nW\nN1\n\nN2\nN2")
    assert values(read("a,b\n1,2\n-,-\n---,---\n3,4")) == [[1, 2], [None, None], [3, 4]]


def test_the_header_may_be_any_row(read):
    preamble = "".join(f"setting {i};{i};on\n" for i in range(500))
    frame = read(preamble + "time,x,y,z\n1,2,3,4\n", header=501)
    assert frame.to_dict("records") == [{"time": 1, "x": 2, "y": 3, "z": 4}]
    with pytest.raises(PlotnineError, match="header=9 names an empty row, or one beyond"):
        read("a,b\n1,2", header=9)


def heard(read, *arguments, **options):
    """Return a frame, or None if it is refused, and all that was said about it."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", PlotnineWarning)
        try:
            return read(*arguments, **options), " ".join(str(each.message) for each in said)
        except PlotnineError as error:
            return None, str(error)


CELL = st.sampled_from(["a", "b", "moved away", "-", "7", ""])


@settings(max_examples=60)
@given(
    st.lists(st.lists(CELL, min_size=3, max_size=3), min_size=1, max_size=6),
    st.sampled_from(["Subject ID,Day 1,Day 2,", "id,x,y,z", "Subject ID,Day 1,,", "id,,,"]),
    st.sampled_from(["", "A study\n", "Ward 3, 2024\n\n"]),
)
def test_every_line_is_a_record_or_the_header_or_is_told(read, rows, header, title):
    lines = [",".join([f"P{i}", *row]) for i, row in enumerate(rows)]
    frame, said = heard(read, title + "\n".join([header, *lines]))
    ids = [f"P{i}" for i in range(len(rows))]
    assert said or frame.iloc[:, 0].tolist() == ids
    assert read("\n".join(lines), header=False)["column 1"].tolist() == ids


NUMBERS = st.lists(st.sampled_from(["1.125", "2.375", "1,125", "1,2", "0.5", "12"]), min_size=2)


@settings(max_examples=60)
@given(NUMBERS, NUMBERS, st.sampled_from(",;\t"))
def test_one_column_never_changes_anothers_numbers(read, own, other, sep):
    def column(beside):
        lines = [f'"{a}"{sep}"{b}"' for a, b in zip(own[:2], beside, strict=False)]
        frame, said = heard(read, "\n".join([f"own{sep}other", *lines]))
        return None if frame is None else frame["own"].tolist(), said

    alone, _ = column(["x", "y"])
    beside, said = column(other)
    if alone is not None and beside is not None:
        assert beside == alone
    elif beside is not None:  # only a fraction is settled without a word
        assert "'own'" in said or beside == [float(text.replace(",", ".")) for text in own[:2]]


@pytest.mark.parametrize("decimal", [None, ","])
def test_a_workbooks_numbers_are_not_read_again(read, tmp_path, decimal):
    book = pytest.importorskip("openpyxl").Workbook()
    for row in ["a", "b", "c"], ["1,2", 1.125, "Home_x000D_"], [2.375, 2.375, "Home"]:
        book.active.append(row)
    book.save(tmp_path / "t.xlsx")
    found = read_table(tmp_path / "t.xlsx", decimal=decimal)
    assert values(found) == [[1.2, 1.125, "Home"], [2.375, 2.375, "Home"]]
    assert read('a,b\n"1,2",1.125\n"1,3",2.375')["b"].tolist() == [1.125, 2.375]


def test_wells_are_no_numbers(read):
    assert read("well,n\n1E2,1\n1E3,2")["well"].tolist() == ["1E2", "1E3"]
    assert read("dose,n\n1e+02,1\n1E-3,2")["dose"].tolist() == [100, 0.001]


def test_starts_settle_their_ends(read):
    frame = read("start,end\n13/01/2020,01/02/2020\n14/01/2020,02/03/2020")
    assert frame["end"].dt.month.tolist() == [2, 3]


def test_a_very_long_field(read):
    frame = read(f'id,note\n1,"{"x" * 200_000}"\n2,short')
    assert frame["note"].str.len().tolist() == [200_000, 5]


def test_a_zip_is_read_or_the_true_reason_is_given(tmp_path):
    def zipped(*names):
        with zipfile.ZipFile(tmp_path / "t.zip", "w") as archive:
            for name in names:
                archive.writestr(name, CLEAN)
        return read_table(tmp_path / "t.zip")

    assert values(zipped("data/t.csv", "__MACOSX/._t.csv")) == EXPECTED
    with pytest.raises(PlotnineError, match="zip of 2 files"):
        zipped("a.csv", "b.csv")
    with pytest.raises(PlotnineError, match="OpenDocument"):
        zipped("mimetype", "content.xml")


def test_a_portable_file_takes_no_encoding():
    with pytest.raises(PlotnineError, match="Leave encoding= out"):
        read_table(shared("data", "files", "sample.por"), encoding="cp1252")


@pytest.mark.parametrize("name", ["hms.rds", "period.rds"])
def test_rs_times_of_day(name):
    assert read_table(shared("data", "files", name))["t"][0] == pd.Timedelta("22h30min")


@pytest.mark.parametrize(
    ("content", "told"),
    [
        ("Australia,1,2.5\nAustria,3,4.5\nCanada,5,6.5\n", "header=False"),
        ("Study data, 2024\nExported by lab\n\nyear,age\n1,2\n3,4\n", "header=4"),
        ("income,n,k\n< 15k,1,2\n15-25k,2,3\n\nSource: a survey\n", "notes at the end"),
        ("id,n\na,1\nb,2\n\nSource: a survey, 2024\n", "notes at the end"),
    ],
)
def test_lines_that_may_not_be_what_they_seem_are_told(read, content, told):
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always")
        read(content)
    assert any(told in str(warning.message) for warning in heard)


def test_one_column_beside_an_index(read):
    assert read(",dat\n0,735\n1,320\n")["dat"].tolist() == [735, 320]
