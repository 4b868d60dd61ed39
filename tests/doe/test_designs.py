import hashlib
import itertools
import tracemalloc

import numpy as np
import pytest
from SALib.analyze import morris, sobol

from bucklab.doe.errors import InputError


def matrix(design):
    return np.column_stack(list(design.columns.values()))


def quadratic_rank(x):
    terms = [x[:, i] * x[:, j] for i, j in itertools.combinations_with_replacement(range(x.shape[1]), 2)]
    return np.linalg.matrix_rank(np.column_stack([np.ones(len(x)), x, *terms]))


def test_full_factorial_with_constraints_and_replicates(design):
    factors = {"n": {"min": 1, "max": 3, "integer": True}, "g": ["a", "b"], "d": [0.5, 1.5]}
    built = design("full-factorial", factors, ["n * d < 4 or g == 'a'"], replicates=2)
    rows = [row for row in itertools.product([1, 2, 3], "ab", [0.5, 1.5]) if row != (3, "b", 1.5)]
    assert list(zip(*built.columns.values(), strict=True)) == rows * 2
    assert built.excluded == 1


# The sizes of the smallest fractions, from the NIST/SEMATECH e-Handbook, section 5.3.3.4.7.
@pytest.mark.parametrize(
    ("factors", "resolution", "runs"),
    [(3, 3, 4), (7, 3, 8), (4, 4, 8), (8, 4, 16), (9, 4, 32), (5, 5, 16), (6, 6, 32), (8, 5, 64), (11, 5, 128)],
)
def test_fractions_are_smallest_and_have_their_resolution(design, factors, resolution, runs):
    built = design("fractional-factorial", factors, resolution=resolution)
    x = matrix(built)
    constant = (
        len(word)
        for size in range(1, factors + 1)
        for word in itertools.combinations(range(factors), size)
        if x[:, word].prod(axis=1).sum()
    )
    assert (len(built), built.resolution, next(constant)) == (runs, resolution, resolution)


def test_a_fraction_has_least_aberration(design):
    x = matrix(design("fractional-factorial", 7, runs=32))
    assert sum(bool(x[:, word].prod(axis=1).sum()) for word in itertools.combinations(range(7), 4)) == 1


def test_aliases_are_the_columns_that_are_equal(design):
    built = design("fractional-factorial", {name: [-1, 1] for name in "abcde"}, generators=["a = -b*c", "e = b*d"])

    def column(term):
        return (-1 if "-" in term else 1) * np.prod([built.columns[n] for n in term.lstrip("-").split(":")], axis=0)

    assert built.aliases[0] == "a = -b:c = -c:d:e"
    assert len(built.aliases) == 7
    for first, *others in (line.split(" = ") for line in built.aliases):
        assert all((column(first) == column(other)).all() for other in others)


@pytest.mark.parametrize(
    ("factors", "runs"), [(1, 4), (3, 4), (7, 8), (8, 12), (11, 12), (19, 20), (23, 24), (25, 32), (39, 40)]
)
def test_plackett_burman_is_orthogonal(design, factors, runs):
    x = np.column_stack([np.ones(runs), matrix(design("plackett-burman", factors))])
    np.testing.assert_array_equal(x.T @ x, runs * np.eye(factors + 1))


def test_box_behnken(design):
    x = matrix(design("box-behnken", 4, center_points=3))
    assert np.count_nonzero(x, axis=1).tolist() == [2] * 24 + [0] * 3
    assert quadratic_rank(x) == 15


@pytest.mark.parametrize(
    ("star", "corner", "axial"), [("faced", 1, 1), ("circumscribed", 1, 8**0.25), ("inscribed", 8**-0.25, 1)]
)
def test_central_composite(design, star, corner, axial):
    x = matrix(design("central-composite", 3, star=star))
    off_centre = np.count_nonzero(x, axis=1)
    assert (len(x), quadratic_rank(x)) == (15, 10)
    np.testing.assert_allclose(np.abs(x[off_centre == 3]), corner)
    np.testing.assert_allclose(np.abs(x[off_centre == 1]).sum(axis=1), axial)


def test_coded_points_become_levels(design):
    factors = {"n": [12, 6, 7], "t": [10, 15], "e": {"min": 1, "max": 100, "log": True}}
    built = design("box-behnken", factors)
    assert [sorted(set(x)) for x in built.columns.values()] == [[6, 7, 12], [10, 12.5, 15], [1, 10, 100]]
    assert set(design("plackett-burman", {"g": ["a", "b"], "d": [1, 2]}).columns["g"]) == {"a", "b"}


def test_generalized_subset_is_a_balanced_part_of_the_whole(design):
    x = matrix(design("generalized-subset", {"a": [1, 2, 3], "b": [1, 2, 3], "c": list(range(6))}, reduction=3))
    assert len(np.unique(x, axis=0)) == 18
    assert all(len(set(np.unique(column, return_counts=True)[1])) == 1 for column in x.T)


@pytest.mark.parametrize("kind", ["lhs", "sobol"])
def test_samples_are_stratified_and_seeded(design, kind):
    x = matrix(design(kind, 3, runs=32, seed=1))
    assert np.sort(np.floor((x + 1) * 16), axis=0).T.tolist() == [list(range(32))] * 3
    assert (x == matrix(design(kind, 3, runs=32, seed=1))).all()
    assert (x != matrix(design(kind, 3, runs=32, seed=2))).all()


@pytest.mark.parametrize("kind", ["lhs", "sobol"])
def test_constrained_samples_keep_their_size(design, kind):
    built = design(kind, 2, ["x0 + x1 > 1"], runs=100)
    assert len(built) == 100
    assert (matrix(built).sum(axis=1) > 1).all()
    assert built.excluded == pytest.approx(700, rel=0.2)


@pytest.mark.parametrize(("kind", "key"), [("sobol", "runs"), ("saltelli", "samples")])
def test_a_longer_sequence_begins_with_the_shorter(design, kind, key):
    short, long = (matrix(design(kind, 3, **{key: size})) for size in (10, 25))
    assert (long[: len(short)] == short).all()


def test_saltelli_gives_the_indices_of_the_ishigami_function(design):
    x = np.pi * matrix(design("saltelli", 3, runs=8 * 2048))
    y = np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2
    indices = sobol.analyze({"num_vars": 3, "names": list("abc")}, y, num_resamples=2, seed=1)
    np.testing.assert_allclose(indices["S1"], [0.3139, 0.4424, 0], atol=0.02)
    np.testing.assert_allclose(indices["ST"], [0.5576, 0.4424, 0.2437], atol=0.02)


def test_morris_gives_the_slopes_of_a_plane(design):
    built = design("morris", 3, trajectories=6)
    problem = {"num_vars": 3, "names": list("abc"), "bounds": [[0, 1]] * 3}
    effects = morris.analyze(problem, built.unit, matrix(built) @ [1, -3, 0], seed=1)
    np.testing.assert_allclose(effects["mu"], [2, -6, 0], atol=1e-9)


def test_morris_stays_out_of_the_far_tails(design):
    x = design("morris", {"x": {"distribution": "normal", "mean": 0, "sd": 1}}, runs=40).columns["x"]
    assert np.abs(x).max() == pytest.approx(1.1503, abs=1e-4)


@pytest.mark.parametrize(
    ("kind", "factors", "options", "digest"),
    [
        ("fractional-factorial", 7, {"runs": 16}, "80314c99a8"),
        ("plackett-burman", 9, {}, "3c21f6f939"),
        ("plackett-burman", 17, {}, "360a0d2044"),
        ("plackett-burman", 22, {}, "5a99b36810"),
        ("plackett-burman", 26, {}, "cffb82e710"),
        ("box-behnken", 6, {}, "eb7479bb6c"),
        ("central-composite", 4, {"star": "inscribed"}, "bd9b1d85e4"),
        (
            "generalized-subset",
            {"a": [1, 2, 3], "b": [1, 2, 3, 4], "c": [1, 2, 3, 4, 5]},
            {"reduction": 3},
            "5979076683",
        ),
        ("lhs", 3, {"runs": 9}, "a0ee36b2b5"),
        ("sobol", 3, {"runs": 9}, "79235d5c6c"),
        ("saltelli", 3, {"samples": 4}, "e9e9237e32"),
        ("morris", 3, {"trajectories": 4}, "961804f51f"),
    ],
)
def test_a_study_has_one_design_on_every_python(design, kind, factors, options, digest):
    """A campaign resumes only if its design is the same. These were recorded with pyDOE2 on Python 3.11."""
    rows = np.rint(matrix(design(kind, factors, **options)) * 1e9).astype("<i8")
    assert hashlib.sha256(rows.tobytes()).hexdigest()[:10] == digest


@pytest.mark.parametrize(
    ("kind", "factors", "options"),
    [
        ("full-factorial", {name: {"min": 0, "max": 1, "levels": 5_000_000} for name in "abcdef"}, {}),
        ("full-factorial", {"n": {"min": 0, "max": 10_000_000, "integer": True}}, {}),
        ("full-factorial", {"n": [1, 2]}, {"replicates": 5_000_001}),
        ("generalized-subset", {name: list(range(10)) for name in "abcdefgh"}, {}),
        ("fractional-factorial", 40, {"runs": 2**30}),
        ("fractional-factorial", 60, {"resolution": 30}),
        ("central-composite", 24, {}),
        ("box-behnken", 3, {"center_points": 10**9}),
        ("sobol", 2, {"runs": 10_000_001}),
        ("saltelli", 4, {"samples": 1_000_001}),
        ("morris", 4, {"trajectories": 10**12}),
    ],
)
def test_a_design_past_the_limit_is_refused_before_it_takes_memory(design, kind, factors, options):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit is 10,000,000"):
            design(kind, factors, **options)
        assert tracemalloc.get_traced_memory()[1] < 5e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("kind", "factors", "options", "message"),
    [
        ("full-factorial", 2, {}, "x0 is continuous"),
        ("full-factorial", {"a": [1, 2]}, {"constraints": ["a > 2"]}, "none of the 2 runs"),
        ("sobol", 2, {"runs": 64, "constraints": ["x0 > 2"]}, "only 0 of"),
        ("saltelli", 2, {"samples": 8, "constraints": ["x0 > x1"]}, "cannot be analysed with runs left out"),
        ("saltelli", 3, {"runs": 10}, "blocks of 8"),
        ("fractional-factorial", 5, {"runs": 12}, "power of two from 8 to 32"),
        ("fractional-factorial", 4, {"generators": ["x3 = x0*x9"]}, "unknown factor 'x9'"),
        ("fractional-factorial", 4, {"generators": ["x3 = x0*x1", "x2 = -x1*x0"]}, "move together"),
        ("plackett-burman", {"a": [1, 2, 3]}, {}, "2 levels, not 3"),
        ("plackett-burman", {"a": ["x", "y"]}, {"center_points": 1}, "no middle level"),
        ("box-behnken", 2, {}, "at least 3 factors"),
        ("generalized-subset", {"a": [1, 2], "b": [1, 2]}, {"reduction": 5}, "too large"),
    ],
)
def test_unsuitable_designs_are_refused(design, kind, factors, options, message):
    with pytest.raises(InputError, match=message):
        design(kind, factors, **options)
