import sys

import numpy as np
import pytest

from tradespace.study.goals.bounds import Bound
from tradespace.study.goals.judge import STATUSES, Judge
from tradespace.study.units.columns import Column


def statuses(bounds, **columns):
    columns = {name.replace("_0", "[0]").replace("_1", "[1]"): np.array(x) for name, x in columns.items()}
    outcome = Judge({"f": "minimize"} if "f" in columns else {}, bounds)(
        columns, len(next(iter(columns.values())))
    )
    return [STATUSES[status] for status in outcome.status]


@pytest.mark.parametrize(
    ("bound", "met", "missed"),
    [
        (Bound("x", "min", 1), 0.3 + 0.6 + 0.1, 1 - 1e-11),
        (Bound("x", "max", 0.3), 0.1 + 0.2, 0.3 + 1e-11),
        (Bound("x", "min", 0), 0.3 + 0.6 + 0.1 - 1, -1.3e-16),
        (Bound("x", "max", 0), 1000.1 + 0.2 - 1000.3, 1.7e-19),
        (Bound("x", "max", 1e-15), 1e-15, 1.001e-15),
        (Bound("x", "above", 0), 1.3e-20, 0.1 + 0.2 - 0.3),
    ],
)
def test_round_off_decides_nothing_but_a_small_real_miss_counts(bound, met, missed):
    assert statuses([bound], x=[met, missed]) == ["ok", "infeasible"]
    assert bound.excess({"x": met}) <= 0 < bound.excess({"x": missed})
    assert bound.margin({"x": met}) >= 0


def test_the_largest_float_is_a_penalty_like_infinity():
    huge = sys.float_info.max
    for penalty in (huge, np.inf):
        found = statuses([Bound("g", "max", 1e-3)], f=[1, penalty, -penalty, 1], g=[0, 0, 0, penalty])
        assert found == ["ok", "failed", "failed", "infeasible"]
    assert Judge({"f": "minimize"}, []).penalised({"f": [huge, np.inf, 1]}, 3).ravel().tolist() == [1, 0, 0]


def test_a_vector_is_held_entry_by_entry_to_another_column():
    bound = Bound("stress", "max", 0, other="allowable", factor=1e6)
    found = statuses([bound], stress_0=[1e6, 1e6, np.nan], stress_1=[2e6, 3e6, 0], allowable=[2, 2, 2])
    assert found == ["ok", "infeasible", "failed"]
    design = {"stress[0]": 1e6, "stress[1]": 3e6, "allowable": 2}
    assert bound.margin(design) == -1e6
    miss = bound.describe_miss(Column("stress", "Pa", "MPa", 1e-6), design)
    assert miss == "stress[1] is 3 MPa, which misses the constraint stress ≤ allowable by 1 MPa"


def test_a_bound_on_an_inactive_input_does_not_apply():
    bound = Bound("fins", "min", 10, when=(("cooling", ("passive",)),))
    found = statuses([bound], fins=[4, 4, np.nan], cooling=["passive", "pumped", "pumped"])
    assert found == ["infeasible", "ok", "ok"]
