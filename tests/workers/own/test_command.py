import math
import shutil
import sys
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bucklab
from bucklab.doe.command import Command
from bucklab.doe.errors import InputError
from bucklab.doe.inputs import complete_inputs
from bucklab.models import find_model
from bucklab.workers.own.templates import fill

SOLVER = """import json, os, sys
import law
deck = open("deck.txt").read()
print("load = 1.0\\nload =", f"{law.K * float(deck.split()[0]):E}".replace("E", "D"))
json.dump({"deck": deck, "argument": sys.argv[1], "files": len(os.listdir())}, open("out.json", "w"))
"""
FILES = {"solver.py": SOLVER, "law.py": "K = 1000", "deck.txt": "{{ 2 * d }} {{ label }}"}


@pytest.fixture
def model(write, tmp_path):
    def make(beside=FILES, inputs=None, **changes):
        command = {
            "arguments": [sys.executable, "-B", "solver.py", "{{ label }}"],
            "template": "deck.txt",
            "results": "out.json",
            "responses": {"load": {"pattern": r"load = (\S+)", "occurrence": "last", "scale": 0.001}},
            "scratch": str(tmp_path / "scratch"),
        }
        return find_model(
            Command.model_validate(command | changes), write(beside), inputs=inputs or {"d": 1.5, "label": "a"}
        )

    return make


def test_a_run_needs_no_shared_folder_and_leaves_nothing(model, evaluate_elsewhere, tmp_path):
    result = evaluate_elsewhere(model(), d=1.25, label="a")
    assert result == {"load": 2.5, "deck": "2.5 a", "argument": "a", "files": 5}
    assert not list((tmp_path / "scratch").iterdir())


def test_a_template_reaches_the_program_without_its_editors_marks(model):
    made = model(FILES | {"deck.txt": "\ufeff{{ d }}\r\n{{ label }}\r"})
    assert made.templates == {"deck.txt": "{{ d }}\n{{ label }}\n"}


def test_a_level_stays_text(model, tmp_path):
    label = f"a b; touch {tmp_path}/made $(touch {tmp_path}/made) {{{{ d }}}} \\1 '\""
    result = model().evaluate({"d": 1, "label": label}, [])
    assert (result["argument"], result["deck"]) == (label, f"2 {label}")
    assert not (tmp_path / "made").exists()


@pytest.mark.parametrize(("label", "message"), [("a\n*INCLUDE", "line break"), ("--delete", "read as an option")])
def test_a_level_adds_no_line_and_no_option(model, label, message):
    with pytest.raises(InputError, match=message):
        complete_inputs(model(), {"d": 1, "label": label})


@pytest.mark.parametrize(
    ("solver", "changes", "message"),
    [
        ("import sys; sys.exit('singular matrix')", {}, "exit status 1; it said 'singular matrix'"),
        ("print('*ERROR in element 3\\nbye')", {}, r"wrote no out.json; it said '\*ERROR in element 3'"),
        (SOLVER, {"responses": {"load": r"load = (\S+)"}}, "matches 2 times"),
        (SOLVER, {"responses": {"load": r"force = (\S+)"}}, "matches nothing"),
        ("print('load = ******')", {"results": None}, "is not a number"),
        ("open('out.json', 'w').write('{\"y\": NaN}')", {"responses": {}}, "y is nan"),
        ("", {"arguments": ["no-such-solver"]}, "cannot be started"),
    ],
)
def test_a_failed_run_says_why_and_keeps_its_folder(model, tmp_path, solver, changes, message):
    with pytest.raises(RuntimeError, match=message) as failure:
        model(FILES | {"solver.py": solver}, **changes).evaluate({"d": 4, "label": "a"}, [])
    (kept,) = (tmp_path / "scratch").iterdir()
    assert str(kept) in str(failure.value)
    assert (kept / "deck.txt").read_text() == "8 a"


def test_a_program_beside_the_study_travels(model, evaluate_elsewhere):
    files = FILES | {"bin/go": '#!/bin/sh\necho "load = $K$(cat k.txt)"', "k.txt": "000"}
    made = model(files, arguments=["./bin/go"], files=["k.txt"], results=None, environment={"K": "7"})
    assert evaluate_elsewhere(made, d=1, label="a") == {"load": 7}


def test_the_version_follows_what_decides_the_results(model):
    versions = [model(FILES | {name: FILES[name] + " "}).version for name in FILES]
    versions += [model().version, model(version="2").version, model(environment={"A": "1"}).version]
    assert len(set(versions)) == len(versions)
    assert model(scratch="elsewhere").version == model().version


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"inputs": {"d": 1, "lable": "a"}}, "did you mean 'label'"),
        ({"template": "other.txt"}, "no such file"),
        ({"arguments": ["{{ label }}"]}, "plain name"),
        ({"arguments": ["bash", "-lc", "solve {{ label }}"]}, "run the values"),
        ({"arguments": ["solve", "{{ d.real }}"]}, "not allowed"),
        ({"results": "deck.txt"}, "both given to the program and read"),
    ],
)
def test_faults_are_found_before_any_run(model, changes, message):
    with pytest.raises(InputError, match=message):
        model(**changes)


def test_formats():
    text = fill("{{n}} {{ d }} {{ n * 2 }} {{ d / 3:8.2f }} {{ n + 1:03d }} {x}", {"n": 6, "d": 500.0})
    assert text == "6 500.0 12   166.67 007 {x}"


@settings(derandomize=True)
@given(st.floats(-1e300, 1e300))
def test_a_number_fits_the_field_of_a_deck(x):
    text = fill("{{ x }}", {"x": x})
    assert len(text) <= 20
    assert float(text) == pytest.approx(x, rel=1e-12, abs=0)


@pytest.mark.skipif(shutil.which("ccx") is None, reason="CalculiX is not installed")
def test_the_calculix_example_gives_the_euler_load(tmp_path):
    bucklab.run(Path(__file__).parents[3] / "examples/calculix/study.toml", out=tmp_path, workers=1, analysis=False)
    runs = bucklab.open_results(tmp_path)
    euler = math.pi**2 * 210_000 * runs["b"] * runs["t"] ** 3 / 12 / runs["length"] ** 2 / 1000
    assert (runs["critical_load"] / euler).values == pytest.approx([1] * 18, rel=0.002)
    assert (runs["critical_load"].attrs["units"], runs["t"].attrs["units"]) == ("kN", "mm")
