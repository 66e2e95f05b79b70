"""The surrogate's parts, against independent libraries and closed forms."""

import moocore
import numpy as np
import pytest
from scipy.optimize import approx_fprime
from search.driving import cube
from sklearn.gaussian_process import GaussianProcessRegressor, kernels

from tradespace.search.space.cube import Space
from tradespace.search.surrogate.features import distinct_features
from tradespace.search.surrogate.gaussian_process import Evidence, GaussianProcess, Kernel
from tradespace.search.surrogate.improvement import Boxes
from tradespace.search.surrogate.response import Response
from tradespace.search.surrogate.scales import possible_scales
from tradespace.study.inputs.variables import Options, Range

RNG = np.random.default_rng(0)
ROWS, NEW = RNG.random((30, 3)) - 0.5, RNG.random((20, 3)) - 0.5
VALUES = np.sin(5 * ROWS[:, 0]) + ROWS[:, 1] ** 2 + RNG.normal(0, 0.02, 30)
LENGTHS = np.array([0.4, 1.1, 2.5])


def scikit_learns(variance, values):
    shape = kernels.Matern(LENGTHS, nu=2.5) + kernels.ConstantKernel(0.7) * kernels.DotProduct(1)
    kernel = kernels.ConstantKernel(variance) * shape
    return GaussianProcessRegressor(kernel, alpha=variance * 1e-3, optimizer=None).fit(ROWS, values)


def test_the_posterior_is_scikit_learns():
    ours = GaussianProcess(ROWS, VALUES, Kernel(LENGTHS, plane=0.7, squares=0, noise=1e-3))
    mean, deviation = scikit_learns(ours.variance, VALUES - VALUES.mean()).predict(NEW, return_std=True)
    np.testing.assert_allclose(ours.predict(NEW), [mean + VALUES.mean(), deviation], rtol=1e-6)


def test_the_evidence_is_scikit_learns():
    values = (VALUES - VALUES.mean()) / VALUES.std()
    variance = GaussianProcess(ROWS, values, Kernel(LENGTHS, 0.7, 0, 1e-3)).variance
    misfit, _ = Evidence(ROWS, values, np.arange(3), False).misfit(np.log([*LENGTHS, 0.7, 1e-300, 1e-3]))
    constant = len(ROWS) / 2 * (1 + np.log(2 * np.pi))
    assert -misfit - constant == pytest.approx(scikit_learns(variance, values).log_marginal_likelihood_value_)


def test_the_gradient_of_the_evidence_is_its_slope():
    evidence, parameters = (
        Evidence(ROWS, VALUES, np.array([0, 1, 1]), False),
        np.array([-1, 0.5, 0, -1, -5.0]),
    )
    slope = approx_fprime(parameters, lambda at: evidence.misfit(at)[0], 1e-6)
    np.testing.assert_allclose(evidence.misfit(parameters)[1], slope, rtol=1e-3, atol=1e-4)


@pytest.mark.parametrize("objectives", [1, 2, 3])
def test_the_expected_gain_is_the_mean_gain_in_moocores_hypervolume(objectives):
    rng = np.random.default_rng(objectives)
    front, reference = rng.uniform(0.3, 1, (7, objectives)), np.full(objectives, 1.2)
    mean, deviation = np.full(objectives, 0.45), np.linspace(0.1, 0.2, objectives)
    draws = rng.normal(mean, deviation, (4000, objectives))
    volumes = [moocore.hypervolume(np.vstack([front, draw]), ref=reference) for draw in draws]
    gains = np.array(volumes) - moocore.hypervolume(front, ref=reference)
    expected = np.exp(Boxes(front).log_gain(mean[None], deviation[None], reference)[0])
    assert expected == pytest.approx(gains.mean(), abs=4 * gains.std() / len(gains) ** 0.5)


@pytest.mark.parametrize("role", ["objective", "constraint", "output"])
@pytest.mark.parametrize("values", [[0.1, 3, 40], [-0.9, -0.2, 0.5], [-7, -2, -1.5]])
def test_every_scale_rises_and_can_be_undone(role, values):
    values = np.array(values, float)
    for scale in possible_scales(values, role).values():
        assert (np.diff(scale.forward(values)) > 0).all()
        np.testing.assert_allclose(scale.back(scale.forward(values)), values)


def test_a_power_law_with_a_material_is_learnt_exactly_even_beyond_the_ranges():
    space = Space({"h": Range(1, 5), "n": Range(2, 40, step=2), "material": Options(("a", "b", "c"))})

    def deflection(points):
        design = space.decode(points)
        return (
            np.array([{"a": 1, "b": 3, "c": 7}[m] for m in design["material"]])
            / design["h"] ** 3
            / design["n"]
        )

    points = space.snap(ROWS[:14] + 0.5)
    response = Response(distinct_features(space)).fit(points, deflection(points))
    probe = space.encode({"h": np.array([8.0]), "n": np.array([10]), "material": np.array(["c"])})
    assert response.mean(probe) == pytest.approx(7 / 8**3 / 10)


def test_the_size_of_noise_is_found():
    points = np.random.default_rng(1).random((80, 2))
    values = 100 + np.sin(4 * points[:, 0]) + np.random.default_rng(2).normal(0, 0.1, 80)
    response = Response(distinct_features(cube(2))).fit(points, values)
    assert response.model.noise * response.scale.stretch(values).mean() == pytest.approx(0.1, rel=0.3)
