import datetime as dt
import gzip
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import lasagna, rows, shared, values
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import from_wide, read_table

FILES = Path(__file__).parent / "files"


def test_value_labels_and_declared_missing_codes(tmp_path, monkeypatch):
    pyreadstat = pytest.importorskip("pyreadstat")
    frame = pd.DataFrame({"id": ["007", "008", "009"], "pain": [2.0, 1, 9]})
    labels = {"variable_value_labels": {"pain": {1: "mild", 2: "bad", 9: "refused"}}}
    pyreadstat.write_sav(frame, tmp_path / "t.sav", missing_ranges={"pain": [9]}, **labels)
    pyreadstat.write_dta(frame, tmp_path / "t.dta", **labels)
    pyreadstat.write_xport(frame, tmp_path / "t.xpt")
    for found in read_table(tmp_path / "t.sav"), read_table(tmp_path / "t.dta", missing=9):
        assert values(found) == [["007", "bad"], ["008", "mild"], ["009", None]]
        assert found["pain"].dtype == pd.CategoricalDtype(["mild", "bad"], ordered=True)
    assert values(read_table(tmp_path / "t.xpt")) == values(frame)
    monkeypatch.setitem(sys.modules, "pyreadstat", None)
    with pytest.raises(PlotnineError, match=r"plotnine_lasagna\[io\]"):
        read_table(tmp_path / "t.sav")


def test_r_files(tmp_path):
    rdata = pytest.importorskip("rdata")
    frame = pd.DataFrame({"s": pd.Categorical(["b", "a"], ["b", "a"]), "kg": [1.5, np.nan]})
    rdata.write_rds(tmp_path / "t.rds", frame)
    rdata.write_rda(tmp_path / "t.RData", {"one": frame, "two": frame.head(1)})
    for found in read_table(tmp_path / "t.rds"), read_table(tmp_path / "t.RData", sheet="one"):
        assert values(found) == values(frame) and list(found["s"].cat.categories) == ["b", "a"]


def test_the_classes_of_columns_that_r_wrote():
    found = read_table(FILES / "diary.rds")
    night, summer = pd.Timestamp("2024-01-31 22:30:00.1"), pd.Timestamp("2024-07-01 01:00")
    expected = {
        "id": [9007199254740993, 3],
        "day": [pd.Timestamp("2024-01-31"), pd.Timestamp("1950-02-01")],
        "instant": [each.tz_localize("Europe/Berlin") for each in (night, summer)],
        "clock": [night, summer],
        "state": ["Schläft", "wach"],
        "pain": ["bad", "mild"],
        "mood": ["high", "low"],
        "sex": ["male", "female"],
        "woke": [True, False],
        "z": [-1, 1],
    }
    assert found.iloc[[0, 2]].astype(object).to_dict("list") == expected
    assert found.iloc[1].isna().all()
    assert found["state"].dtype == pd.CategoricalDtype(["wach", "Schläft"])
    assert found["pain"].dtype == pd.CategoricalDtype(["mild", "bad"], ordered=True)


def test_a_workspace_with_models_a_matrix_and_old_text():
    path = FILES / "workspace.RData"
    with pytest.raises(PlotnineError, match="not in utf-8. Give encoding="):
        read_table(path)
    assert values(read_table(path, encoding="cp1252")) == [["p1", 70.5, "été"], ["p2", None, "NA"]]
    wide = read_table(path, sheet="wide")
    assert list(wide) == ["index", "t1", "t2"]
    assert values(wide) == [["p1", "a", None], ["p2", "b", "d"]]


def test_sas_labels_come_from_the_catalogue(tmp_path):
    table, catalogue = tmp_path / "diary.sas7bdat", tmp_path / "diary.sas7bcat"
    for path in table, catalogue:
        path.write_bytes(gzip.decompress((FILES / f"{path.name}.gz").read_bytes()))
    days, found = pd.date_range("2024-01-31", periods=3), read_table(table)
    assert values(found) == [
        ["007", "male", "bad", days[0]],
        ["008", "female", "mild", days[1]],
        ["009", None, None, days[2]],
    ]
    catalogue = catalogue.rename(tmp_path / "formats.sas7bcat")
    pd.testing.assert_frame_equal(read_table(table), found)
    catalogue.unlink()
    assert values(read_table(table))[0] == ["007", "M", 2, days[0]]


def test_portable_spss(tmp_path):
    frame = pd.DataFrame({"ID": ["007", "008"], "DAY": pd.to_datetime(["2024-01-31", None])})
    pytest.importorskip("pyreadstat").write_por(frame, tmp_path / "t.por")
    assert values(read_table(tmp_path / "t.por")) == values(frame)


def sample(name):
    return read_table(shared("data", "files", name))


def test_files_that_the_programs_wrote():
    assert sample("dates.dta")["a"].tolist() == [pd.Timestamp("2020-01-01")]
    assert (sample("durations.sav")["dur"] / pd.Timedelta("1h")).tolist() == [1, 25, 50]
    assert sample("sas.xpt8")["i"].tolist()[:3] == [1, 2, 3]
    assert values(sample("labelled.sas7bdat")) == values(sample("labelled.csv"))
    portable, text = sample("sample.por"), sample("sample.csv")
    assert values(portable.iloc[:, :4]) == values(text.iloc[:, :4])
    assert values(portable[["MYTIME"]])[::4] == [[dt.time(10, 10, 10)], [None]]
    assert len(sample("workspace.RData"))


def test_a_traminer_object_comes_in_whole():
    wide = sample("sequences.RData")
    assert wide["weight"].tolist() == [17.7, 4.9, 5.1, 29.3, 0.7, 2.3, 0]
    frame = from_wide(wide[::-1], id="index", columns=r"P\d+", time_name="t", value_name="v")
    assert list(frame["v"].cat.categories) == list("ABCD")
    assert rows(lasagna(frame.rename(columns={"index": "id"})))[::-1] == [
        "...AAAAAAAAAA",
        "DDDBBBBBBB",
        ".DDDDDDDDDD",
        "AA..BBBBDD",
        "A.AAAA.AAA",
        "...CCCCCCC",
    ]


DAY, NOON = pd.Timestamp("2020-04-01"), pd.Timestamp("2020-04-01 12:00")
DAYS, SPSS = (DAY - pd.Timestamp("1960-01-01")).days, (DAY.date() - dt.date(1582, 10, 14)).days


@pytest.mark.parametrize(
    ("kind", "display", "stored", "expected"),
    [
        *(("dta", each, DAYS, DAY) for each in ("%td", "%tdDD/NN/CCYY", "%-tdMon_dd,_CCYY", "%d")),
        ("dta", "%tm", 60 * 12 + 3, DAY),
        ("dta", "%tq", 60 * 4 + 1, DAY),
        ("dta", "%th", 60 * 2 + 1, pd.Timestamp("2020-07-01")),
        ("dta", "%tw", 60 * 52 + 13, DAY),
        ("dta", "%ty", 2020, 2020),
        ("dta", "%tcCCYY-NN-DD_HH:MM", (DAYS + 0.5) * 864e5, NOON),
        ("dta", "%tcHH:MM", (DAYS + 0.5) * 864e5, NOON),
        ("dta", "%tcHH:MM", 432e5, dt.time(12)),
        *(("sav", each, SPSS * 86400, DAY) for each in ("ADATE10", "MOYR8", "QYR8", "SDATE10")),
        ("sav", "DATETIME23.2", (SPSS + 0.5) * 86400, NOON),
        ("sav", "TIME8", 90000, pd.Timedelta("25h")),
        ("sav", "DTIME12", 3600, pd.Timedelta("1h")),
        *(("xport", each, DAYS, DAY) for each in ("DATE9.", "MONYY7.", "YYQ6.", "WORDDATE18.")),
        *(("xport", each, (DAYS + 0.5) * 86400, NOON) for each in ("DTDATE9.", "E8601DN10.")),
        ("xport", "TIME8.", -3600, pd.Timedelta("-1h")),
        ("xport", "BEST12.", DAYS, DAYS),
    ],
)
def test_times_under_any_display_format(tmp_path, kind, display, stored, expected):
    write = getattr(pytest.importorskip("pyreadstat"), f"write_{kind}")
    frame = pd.DataFrame({"t": [stored, np.nan], "n": 1})
    write(frame, str(tmp_path / "t"), variable_format={"t": display})
    assert values(read_table(tmp_path / "t")[["t"]]) == [[expected], [None]]


def test_waves_that_use_different_parts_of_one_scale(tmp_path):
    grades = dict(enumerate(["None", "Mild", "Moderate", "Severe"]))
    frame = pd.DataFrame({"w1": [2.0, 3], "w2": [0.0, 1]})
    labels = dict.fromkeys(frame, grades | {9: "refused", -1: "skipped"})
    pytest.importorskip("pyreadstat").write_sav(
        frame, str(tmp_path / "t.sav"), variable_value_labels=labels
    )
    found = from_wide(read_table(tmp_path / "t.sav"), columns=r"w\d")["value"]
    assert found.dtype == pd.CategoricalDtype(list(grades.values()), ordered=True)
