"""`Hybrid` under pymoo's own loop."""

import pickle

import numpy as np
import pytest
from moocore import hypervolume, is_nondominated
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem
from pymoo.termination.default import DefaultSingleObjectiveTermination

from tradespace import InputError
from tradespace.search.auto.hybrid import Hybrid


def test_a_front_within_exactly_the_evaluations_allowed():
    problem = get_problem("zdt1", n_var=5)
    result = minimize(problem, Hybrid(), ("n_evals", 1500), seed=1)
    assert result.algorithm.evaluator.n_eval == 1500
    assert is_nondominated(result.F).all()
    np.testing.assert_array_equal(problem.evaluate(result.X), result.F)
    assert hypervolume(result.F, ref=1.1) == pytest.approx(1.21 - 1 / 3, rel=0.005)


def test_one_seed_gives_one_result_and_another_seed_another():
    problem, algorithm = get_problem("bnh"), Hybrid()
    first, again, other = (minimize(problem, algorithm, ("n_evals", 200), seed=seed).F for seed in (1, 1, 2))
    assert first.tolist() == again.tolist() != other.tolist()


def test_an_equality_and_an_inequality():
    problem = FunctionalProblem(
        2, np.sum, constr_eq=[lambda x: x @ x - 1], constr_ieq=[lambda x: -0.6 - x[0]], xl=-2, xu=2
    )
    result = minimize(problem, Hybrid(), ("n_evals", 600), seed=1)
    assert result.X.tolist() == pytest.approx([-0.6, -0.8], abs=2e-4)


def test_mixed_variables_reach_the_problem_as_declared():
    class Mixed(ElementwiseProblem):
        def _evaluate(self, design, out, *_, **__):
            shape = {(1, 2): 1, "round": 0, None: 2}[design["shape"]]
            out["F"] = (design["x"] - 0.3) ** 2 + abs(design["n"] - 7) + shape + (not design["on"])

    variables = {
        "x": Real(bounds=(0, 1)),
        "n": Integer(bounds=(1, 20)),
        "shape": Choice(options=[(1, 2), "round", None]),
        "on": Binary(),
    }
    result = minimize(Mixed(vars=variables), Hybrid(), ("n_evals", 600), seed=1)
    assert dict(result.X) == {"x": pytest.approx(0.3, abs=1e-4), "n": 7, "shape": "round", "on": True}


@pytest.mark.parametrize("vtype", [int, bool])
def test_a_small_discrete_space_is_listed_and_the_run_ends(vtype):
    class Knapsack(Problem):
        def _evaluate(self, taken, out, *_, **__):
            assert taken.dtype == vtype
            out["F"], out["G"] = -(taken @ [6, 5, 4, 1]), taken @ [5, 3, 3, 1] - 6

    result = minimize(
        Knapsack(4, n_ieq_constr=1, xl=0, xu=1, vtype=vtype), Hybrid(), ("n_evals", 500), seed=1
    )
    assert (result.X.tolist(), result.algorithm.evaluator.n_eval) == ([0, 1, 1, 0], 16)


def test_designs_with_no_answer_are_never_the_result():
    def root(x):
        return x[0] if x[0] > 0.5 else np.nan

    found = minimize(FunctionalProblem(1, root, xl=0, xu=1), Hybrid(), ("n_evals", 300), seed=1).F
    assert found == pytest.approx(0.5, abs=0.01)
    assert minimize(FunctionalProblem(1, root, xl=0, xu=0.4), Hybrid(), ("n_evals", 50), seed=1).F is None


def test_generations_history_and_display(capsys):
    result = minimize(
        get_problem("sphere"), Hybrid(pop_size=20), ("n_gen", 12), seed=1, save_history=True, verbose=True
    )
    assert [entry.evaluator.n_eval for entry in result.history] == list(range(20, 241, 20))
    bests = [entry.opt[0].F[0] for entry in result.history]
    assert bests == sorted(bests, reverse=True) and bests[-1] < 1e-6
    assert "f_min" in capsys.readouterr().out


def test_a_termination_by_tolerance():
    result = minimize(
        get_problem("sphere", n_var=3), Hybrid(), DefaultSingleObjectiveTermination(period=5), seed=1
    )
    assert result.algorithm.evaluator.n_eval < 10_000
    assert result.F < 1e-3


def test_a_checkpoint_carries_on_without_repeating_a_design():
    problem, seen = get_problem("bnh"), []
    algorithm = Hybrid().setup(problem, termination=("n_evals", 320), seed=1)
    while algorithm.has_next():
        designs = algorithm.ask()
        algorithm.tell(infills=algorithm.evaluator.eval(problem, designs))
        seen += map(tuple, designs.get("X"))
        if len(seen) == 160:
            algorithm = pickle.loads(pickle.dumps(algorithm))
    assert len(seen) == len(set(seen)) == 320


def test_a_problem_with_no_bounds_is_refused():
    with pytest.raises(InputError, match="no bounds"):
        minimize(Problem(n_var=2), Hybrid())
