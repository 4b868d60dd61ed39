import subprocess
import sys

import pytest

import bucklab
from bucklab.doe.study import Study

TABLE = """\ufeffNo,Series,Section Types,L [m],Pt (kN),Pt/Py,"P(crl,crd)",,
1,1,Open ,0.5,120.5,0.68,61,,
,,,,,,,,
2,1,Open,0.5,121.5,0.69,61,,
3,2,Closed,0.7,,0.7,62,,
"""


@pytest.fixture
def table(tmp_path):
    (tmp_path / "tests.csv").write_text(TABLE, "utf-8")
    return tmp_path / "tests.csv"


def test_rows_become_runs(table, tmp_path):
    factors = ["Series", "section types", "L [mm]"]
    runs = bucklab.import_results(table, factors, ["Pt", "Pt/Py"], tmp_path / "out", categories=["Series"])
    assert runs["L"].values.tolist() == [500, 500, 700]
    assert runs["Series"].values.tolist() == ["1", "1", "2"]
    assert runs["section types"].values.tolist() == ["Open", "Open", "Closed"]
    assert runs["Pt"].values[:2].tolist() == [120.5, 121.5]
    assert (runs["L"].attrs["units"], runs["Pt"].attrs["units"], runs["Pt/Py"].attrs["role"]) == (
        "mm",
        "kN",
        "response",
    )
    assert runs["error"].values.tolist() == ["", "", "no value of Pt in row 5 of tests.csv"]
    assert Study.from_json(runs.attrs["study"]).design.kind == "table"


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".parquet"])
def test_an_export_imports_again(table, tmp_path, suffix):
    first = bucklab.import_results(table, ["L"], ["Pt"], tmp_path / "first")
    bucklab.export(tmp_path / "first", tmp_path / f"runs{suffix}")
    second = bucklab.import_results(tmp_path / f"runs{suffix}", ["L"], ["Pt"], tmp_path / "second")
    assert second[["L", "Pt", "status"]].equals(first[["L", "Pt", "status"]])


@pytest.mark.parametrize(
    ("factors", "responses", "message"),
    [
        (["Serie"], ["Pt"], "did you mean 'Series'"),
        (["L"], ["L"], "both an input and a response"),
        ([], ["Pt"], "at least one column"),
        (["Pt"], ["L"], "row 5, column 'Pt .kN.': the cell is empty"),
    ],
)
def test_bad_input_writes_nothing(table, tmp_path, factors, responses, message):
    with pytest.raises(bucklab.InputError, match=message):
        bucklab.import_results(table, factors, responses, tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_command(table, tmp_path):
    arguments = ["import", table, "--factors", "L, P(crl,crd)", "--responses", "Pt", "--out", tmp_path / "out"]
    done = subprocess.run([sys.executable, "-m", "bucklab", *arguments], capture_output=True, text=True, cwd=tmp_path)
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "Imported 3 runs.")
    assert "row 5" in done.stderr
    assert bucklab.open_results(tmp_path / "out")["P(crl,crd)"].values.tolist() == [61, 61, 62]
