import gzip
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import values
from plotnine.exceptions import PlotnineError

from plotnine_lasagna import read_table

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
