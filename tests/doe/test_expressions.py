import math
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bucklab.doe.errors import InputError
from bucklab.doe.expressions import Expression

VALUES = {"d": np.array([400, 900]), "t": 10, "g": np.array(["a", "b"], object)}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("-d / t + 2 ** 3 % 5", [-37, -87]),
        ("max(sqrt(d), 25, t) * cos(pi)", [-25, -30]),
        ("floor(d / 7) + abs(log(exp(-t)))", [67, 138]),
        ("t ** -1 + 0 * d", [0.1, 0.1]),
        ("40 <= d / t < 90", [True, False]),
        ("g == 'a' and not d > 500", [True, False]),
        ("g in ['b', 'c'] or d not in (400, 900)", [False, True]),
        ("sqrt(500 - d) > 0", [True, False]),
    ],
)
def test_values(text, expected):
    np.testing.assert_allclose(Expression(text)(VALUES), expected)


def test_rounding_does_not_decide_a_comparison():
    assert Expression("0.1 + 0.2 <= 0.3")({})
    assert not Expression("0.1 + 0.2 > 0.3")({})
    assert not Expression("0.300000001 <= 0.3")({})


def test_names_and_pickling():
    assert pickle.loads(pickle.dumps(Expression("pi * d * min(t, d)"))).names == ("d", "t")


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os').getcwd()",
        "open('x')",
        "d.real",
        "d[0]",
        "(lambda: 1)()",
        "[x for x in d]",
        "f'{d}'",
        "(x := 1)",
        "d ^ 2",
        "d = 3",
        "d and t",
        "(d > 1) + 1",
        "sqrt(d, d)",
        "min(*d)",
        "-" * 1500 + "1",
        "9" * 400,
        "",
    ],
)
def test_all_else_is_refused(text):
    with pytest.raises(InputError):
        Expression(text)


@pytest.mark.parametrize("text", ["g * 1000", "g < 'b'", "d == 'a'", "e + 1"])
def test_misused_values_are_refused(text):
    with pytest.raises(InputError):
        Expression(text)(VALUES)


def test_a_tower_of_powers_overflows_at_once():
    assert Expression("9 ** 9 ** 9 ** 9")({}) == math.inf


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from([*"dtg12()+-*/<,.'[] ", "**", "==", " in ", " not ", "min", " and "]), max_size=8))
def test_any_text_gives_a_value_or_an_input_error(pieces):
    try:
        expression = Expression("".join(pieces))
        value = np.asarray(expression(VALUES))
    except InputError:
        return
    assert (value.dtype == bool) == expression.is_condition
