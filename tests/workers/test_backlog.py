import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from bucklab.workers.backlog import Backlog


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.lists(st.sampled_from([1e-6, 0.01, 1.0, 60.0]), max_size=80), st.integers(1, 9), st.booleans(), st.randoms())
def test_every_run_is_reached_once_long_ones_first(costs, slots, costed, random):
    costs, rows = np.array(costs), np.arange(len(costs))
    backlog, reached = Backlog(rows, costs if costed else None), []
    while backlog:
        batch = backlog.take(slots)
        count = random.randint(1, len(batch))
        reached += batch[:count].tolist()
        backlog.observe(batch[:count], costs[batch[:count]].sum())
        backlog.put_back(batch[count:])
    assert reached == (sorted(rows, key=lambda row: -costs[row]) if costed else rows.tolist())


def sizes(backlog, seconds, slots=2):
    found = []
    while backlog:
        batch = backlog.take(slots)
        backlog.observe(batch, seconds * len(batch))
        found.append(len(batch))
    return found


def test_cheap_runs_are_batched_and_slow_ones_are_not():
    cheap = sizes(Backlog(np.arange(100_000), None), 1e-5)
    assert cheap[0] == 1 and max(cheap) == 1000 and len(cheap) < 200
    assert max(sizes(Backlog(np.arange(1000), None), 0.02)) <= 10
    assert set(sizes(Backlog(np.arange(100), None), 1.0)) == {1}


def test_neighbours_of_equal_cost_stay_together_until_the_end_is_near():
    found = sizes(Backlog(np.arange(64), np.repeat(np.linspace(20, 10, 32), 2)), 15.0)
    assert found[:20] == [2] * 20 and found[-8:] == [1] * 8
