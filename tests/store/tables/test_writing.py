import csv

import numpy as np
import pandas as pd
import pytest
from openpyxl import load_workbook

from bucklab.doe.errors import InputError
from bucklab.store.tables import read_table, write_table

TEXTS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "'=quoted", 'λ, "a"\nb', "#N/A"]
FRAME = pd.DataFrame({"=name": TEXTS, "n": range(7), "y": [-0.1, 1.125, np.nan, 1e-300, 1 / 3, 2, 5]})


@pytest.mark.parametrize("suffix", [".csv", ".TSV", ".xlsx", ".parquet"])
def test_what_is_written_is_read_back(tmp_path, suffix):
    write_table(FRAME, tmp_path / f"t{suffix}", {"y": "kN"})
    table = read_table(tmp_path / f"t{suffix}", gaps=["y"])
    assert list(table) == list(FRAME)
    for name in FRAME:
        np.testing.assert_equal(table[name].tolist(), FRAME[name].tolist())
    assert table.units["y"] == ("kN" if suffix == ".parquet" else "")
    assert [path.name for path in tmp_path.iterdir()] == [f"t{suffix}"]


def test_no_text_in_a_csv_starts_a_formula(tmp_path):
    write_table(pd.concat([FRAME, pd.DataFrame({"=name": ["\t=1", " =1", "\r=1"]})]), tmp_path / "t.csv")
    with (tmp_path / "t.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.reader(file))
    assert not [row[0] for row in rows if row[0].strip().startswith(tuple("=+-@"))]
    assert rows[1][2] == "-0.1"


def test_text_in_a_workbook_is_stored_as_text(tmp_path):
    write_table(pd.concat([FRAME, pd.DataFrame({"=name": ["\x1b[0m"]})]), tmp_path / "t.xlsx", {"y": "kN"})
    sheet = load_workbook(tmp_path / "t.xlsx").active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert (sheet["A2"].value, sheet["C2"].value, sheet["C1"].comment.text) == ("=1+1", -0.1, "Unit: kN")


def test_plain_text_has_no_byte_order_mark(tmp_path):
    write_table(pd.DataFrame({"n": [6], "y": [0.5]}), tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes() == b"n,y\r\n6,0.5\r\n"


def test_refusals_leave_nothing_behind(tmp_path):
    (tmp_path / "folder.csv").mkdir()
    for frame, name, message in [
        (FRAME, "t.txt", "must end in"),
        (FRAME, "folder.csv", "cannot be written"),
        (pd.DataFrame({"x": np.zeros(2**20)}), "t.xlsx", "a sheet holds"),
    ]:
        with pytest.raises(InputError, match=message):
            write_table(frame, tmp_path / name)
    assert [path.name for path in tmp_path.iterdir()] == ["folder.csv"]
