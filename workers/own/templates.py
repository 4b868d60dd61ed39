"""Text with {{ placeholders }} for a run's inputs. Values go in as text, once, and are never read again."""

import math
import re
from functools import lru_cache

from ...doe.errors import InputError
from ...doe.expressions import Expression
from ...doe.model import Inputs, Value

WIDEST = 20  # characters: CalculiX and Abaqus read no more of a number, and would drop its exponent
_PLACEHOLDER = re.compile(r"\{\{([^{}\n]*)\}\}")
_FORMAT = re.compile(r"(.*):([<>]?[+ ]?0?\d{0,2}(?:\.\d{1,2})?[deEfgGs]?)\s*")


@lru_cache(maxsize=4096)
def _parsed(placeholder: str) -> tuple[Expression, str]:
    match = _FORMAT.fullmatch(placeholder)
    return (Expression(match[1].strip()), match[2]) if match else (Expression(placeholder.strip()), "")


def names_in(template: str, source: str) -> list[str]:
    """The inputs that `template` needs, in order."""
    names: list[str] = []
    for match in _PLACEHOLDER.finditer(template):
        try:
            names += _parsed(match[1])[0].names
        except InputError as error:
            line = template.count("\n", 0, match.start()) + 1
            raise InputError(f"{source}, line {line}: {error}") from None
    return list(dict.fromkeys(names))


def placeholders(template: str) -> list[str]:
    """Each placeholder in `template`, with its braces."""
    return [match[0] for match in _PLACEHOLDER.finditer(template)]


def fill(template: str, inputs: Inputs) -> str:
    """`template` with each placeholder replaced by its value."""
    return _PLACEHOLDER.sub(lambda match: _text(match[1], inputs), template)


def _text(placeholder: str, inputs: Inputs) -> str:
    expression, style = _parsed(placeholder)
    value: Value = inputs[expression.text] if expression.text in inputs else expression(inputs).item()
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{{{{{placeholder}}}}} is {value} for these inputs")
    if isinstance(value, str) and re.search(r"[\x00-\x1f\x7f\x85\u2028\u2029]", value):
        raise InputError(f"{expression.text} = {value!r} holds a line break or control character; remove it")
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) < 1e15
    if isinstance(value, bool) or (is_whole and (style.endswith("d") or (not style and expression.text not in inputs))):
        value = int(value)  # {{ 2 * n }} may be a count
    try:
        text = format(value, style)
    except ValueError:
        raise InputError(f"{expression.text} = {value!r} cannot be written in the format {style!r}") from None
    if style or not isinstance(value, float):
        return text
    return next(short for short in (text, f"{value:.14g}", f"{value:.13g}") if len(short) <= WIDEST)
