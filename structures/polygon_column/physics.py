"""What beam and plate theory say about the column, for surrogates to build on."""

from collections.abc import Sequence

from ...doe.model import Physics
from .column import DENSITY, YOUNG

# The polygon with sharp corners: near enough for a scale, whose remaining error the surrogate learns.
_SECTION = {
    "side": "d * sin(pi / n)",
    "lip": "lip_ratio * d",
    "gross": "t * (n * side + 6 * lip)",
    "second": "t / 2 * (n * side * (d**2 / 4 - side**2 / 6) + 6 * lip * (d**2 / 4 + d * lip / 2 + lip**2 / 3))",
    "yield_span": f"pi * sqrt({YOUNG} * second / (gross * fy))",
}
_LOADS = {
    "squash": "gross * fy / 1000",
    "euler": f"pi**2 * {YOUNG} * second / (span + 1.5 * d)**2 / 1000",
    "opening": f"{YOUNG} * gross * t / d / s_over_d / 1000",
    "weight": f"{DENSITY} * gross * (2 * span + 3 * d)",
}
_SCALES = {
    "critical_load": "euler",
    "flexural_load": "euler",
    "euler_load": "euler",
    "distortional_load": "opening",
    "strength_to_weight": "euler / weight",
    "ultimate_load": "squash",
    "squash_load": "squash",
    "shortening": f"fy / {YOUNG} * (2 * span + 3 * d)",
    "lip_stiffness": f"{YOUNG} * t**2 / d / 1000",
    "lip_rotational_stiffness": f"{YOUNG} * t**3 / 1e6",
    "area": "gross",
    "inertia": "second",
    "mass": "weight",
    "total_length": "2 * span + 3 * d",
}
_AS_THEY_ARE = ("imperfection", "bow", "moment_ratio", "lip_ratio", "bend_ratio", "gusset_ratio")


def physics(names: Sequence[str]) -> Physics:
    """In terms of the inputs `names`, which hold one of t and d_over_t, and one of span and slenderness."""
    terms = {} if "t" in names else {"t": "d / d_over_t"}
    terms |= _SECTION | ({} if "span" in names else {"span": "slenderness * yield_span"}) | _LOADS
    features = {
        "turn": "2 * pi / n",
        "log_d_over_t": "log(d / t)",
        "log_s_over_d": "log(s_over_d)",
        "log_slenderness": "log(span / yield_span)",
        "log_washer_over_d": "log(washer / d)",
        "log_yield_strain": f"log(fy / {YOUNG})",
    } | {name: name for name in _AS_THEY_ARE}
    return Physics(terms, features, _SCALES, {"critical_load": ("flexural_load", "distortional_load")})
