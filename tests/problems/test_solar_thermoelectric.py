import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import foot, pound, sigma
from scipy.integrate import quad
from scipy.optimize import fsolve

import tradespace
from tradespace.physics.silicon_germanium import N_TYPE, P_TYPE
from tradespace.problems.printed.solar_thermoelectric import STRICT_FIT
from tradespace.problems.solar_thermoelectric import AU, SolarThermoelectric

model = SolarThermoelectric()
DEFAULTS = {name: declared.default for name, declared in model.inputs.items()}
TEMPERATURES = [
    f"{place}_temperature"
    for place in ("hot_edge", "hot_centre", "hot_junction", "cold_junction", "cold_centre", "cold_edge")
]


def report_grid():
    """The 1296 cases of Section III A."""
    sixfold = 2.0 ** np.arange(6)
    cases = itertools.product(2 * sixfold, 0.05 * sixfold, 0.2 * sixfold, 0.2 * sixfold)
    shunt_area, p_area, length, load_ratio = np.transpose(list(cases))
    return {
        "area_ratio": shunt_area / p_area,
        "plate_area": (shunt_area + 2.644 * p_area) * 1e-4,
        "element_length": length / 100,
        "load_ratio": load_ratio,
    }


def as_printed(**inputs):
    """The report's five equations in its five unknowns, with Eq. 23 and every integral by quadrature."""
    x = type("Inputs", (), DEFAULTS | inputs)
    m, length, area = x.load_ratio, x.element_length, x.plate_area
    a_p = area / (1 + x.leg_area_ratio + x.area_ratio)
    a_n = x.leg_area_ratio * a_p
    legs = a_n + a_p
    r_i, r_o = np.sqrt(legs / np.pi), np.sqrt(area / np.pi)
    flux = x.solar_constant * (AU / x.distance) ** 2 * x.absorptivity
    k_h = area * x.hot_plate_conductivity / x.hot_plate_thickness
    k_c = area * x.radiator_conductivity / x.radiator_thickness

    def seebeck(t):
        return x.seebeck_scale * (N_TYPE.seebeck.at(t) + P_TYPE.seebeck.at(t))

    def over_annulus(f):
        return 2 * np.pi * quad(lambda r: f(r) * r, r_i, r_o)[0]

    def profile(centre, gain, conductivity, thickness):
        source = gain / (thickness * (area - legs)) / (2 * conductivity)
        return lambda r: centre + source * (r_o**2 * np.log(r / r_i) - (r**2 - r_i**2) / 2)

    def residuals(unknowns):
        q_t, q_s, power, t_c, t_h = unknowns
        cold = t_c + (q_t - q_s - power) * x.cold_stack_thickness / (legs * x.stack_conductivity)
        cold += (q_t - power) / k_c
        hot = t_h - (q_t - q_s) * x.hot_stack_thickness / (legs * x.stack_conductivity) - q_t / k_h

        def mean(f):
            return quad(f, cold, hot)[0] / (hot - cold)

        s, s_hj = mean(seebeck), seebeck(hot)
        mu = mean(lambda t: t * (seebeck(t + 0.5) - seebeck(t - 0.5)))
        k_t = x.conductivity_scale * (mean(N_TYPE.conductivity.at) * a_n + mean(P_TYPE.conductivity.at) * a_p)
        r_n = length * x.n_resistivity_scale * mean(N_TYPE.resistivity.at) + 2 * x.contact_resistivity
        r_p = length * x.p_resistivity_scale * mean(P_TYPE.resistivity.at) + 2 * x.contact_resistivity
        r_l = m * (r_n / a_n + r_p / a_p + x.connector_resistance)
        group = r_l / s * (1 + m) / m
        a = s_hj - s / (2 * (1 + m)) - mu / 2
        b = group * k_t / length - s_hj * cold + s * cold / (1 + m) + mu * cold
        c = group * (k_t / length * cold + q_t - q_s) + (s / (1 + m) + mu) * cold**2 / 2

        gain = q_t - (flux - sigma * x.hot_emissivity * t_h**4) * legs - q_s
        top = profile(t_h, gain, x.hot_plate_conductivity, x.hot_plate_thickness)
        loss = q_t - power - sigma * x.cold_emissivity * t_c**4 * legs - q_s
        bottom = profile(t_c, -loss, x.radiator_conductivity, x.radiator_thickness)

        def leak(r):
            upper, lower = top(r) - q_t / k_h, bottom(r) + (q_t - power) / k_c
            if x.shunt == "radiation":
                return (
                    sigma
                    * (upper**4 - lower**4)
                    / (1 / x.hot_inner_emissivity + 1 / x.cold_inner_emissivity - 1)
                )
            return (
                x.insulation_conductivity
                * (upper - lower)
                / (length + x.cold_stack_thickness + x.hot_stack_thickness)
            )

        return [
            flux * area
            - sigma * x.hot_emissivity * (over_annulus(lambda r: top(r) ** 4) + legs * t_h**4)
            - q_t,
            sigma * x.cold_emissivity * (over_annulus(lambda r: bottom(r) ** 4) + legs * t_c**4)
            + power
            - q_t,
            over_annulus(leak) - q_s,
            np.sqrt(b**2 / (4 * a**2) + c / a) - b / (2 * a) - hot,
            s**2 / r_l * (m / (1 + m)) ** 2 * (hot - cold) ** 2 - power,
        ]

    q_t, _, power, t_c, t_h = fsolve(residuals, [8, 1, 0.3, 690, 1050], xtol=1e-11)
    return {
        "heat_transmitted": q_t,
        "power": power,
        "cold_centre_temperature": t_c,
        "hot_centre_temperature": t_h,
    }


@pytest.mark.parametrize(
    "inputs",
    [
        {},
        {"shunt": "radiation", "hot_inner_emissivity": 0.3},
        {"element_length": 0.004, "area_ratio": 150, "load_ratio": 0.5, "connector_resistance": 0.004},
        {"distance": 0.4 * AU, "hot_stack_thickness": 0.002, "leg_area_ratio": 0.8},
    ],
)
def test_agrees_with_the_equations_as_printed(inputs):
    outputs = model(**inputs)
    for name, expected in as_printed(**inputs).items():
        assert outputs[name] == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(
    ("fit", "free"), [({}, "conductivity_scale"), (STRICT_FIT, "insulation_conductivity")]
)
def test_the_fitted_values_follow_from_table_ii_alone(fit, free):
    names = [free, "seebeck_scale", "n_resistivity_scale"]
    names += ["hot_plate_conductivity", "radiator_conductivity", "stack_conductivity"]
    shipped = DEFAULTS | fit
    printed = np.array(
        [*-np.diff([1100.9, 1064.4, 1063.8, 702.8, 687.5, 683.3])[[0, 2, 3, 4]], 0.1108, 2.817]
    )

    def errors(factors):
        trial = {name: shipped[name] * factor for name, factor in zip(names, factors, strict=True)}
        outputs = model(
            **shipped | trial | {"p_resistivity_scale": shipped["p_resistivity_scale"] * factors[2]}
        )
        drops = -np.diff([outputs[name][0] for name in TEMPERATURES])[[0, 2, 3, 4]]
        return np.array([*drops, outputs["voltage"][0], outputs["current"][0]]) / printed - 1

    assert fsolve(errors, np.full(6, 1.1), epsfcn=1e-10) == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize("shunt", ["conduction", "radiation"])
def test_converges_on_the_reports_grid_from_a_tenth_to_one_au(shunt):
    grid = report_grid()
    for distance in np.linspace(0.1, 1, 10):
        outputs = model(**grid, shunt=shunt, distance=distance * AU)
        assert outputs["heat_imbalance"].max() < 1e-7
        assert all(np.isfinite(values).all() for values in outputs.values())


def test_a_result_does_not_depend_on_its_batch():
    inputs = report_grid() | {"shunt": np.resize(["conduction", "radiation", "conduction"], 1296)}
    together = model(**inputs)
    for part in (slice(0, 1), slice(700, 701), slice(1295, None), slice(5, None, 13)):
        apart = model(**{name: values[part] for name, values in inputs.items()})
        for name, values in together.items():
            np.testing.assert_array_equal(apart[name], values[part], name)


@given(st.floats(0.002, 0.03), st.floats(10, 200), st.floats(0.2, 5), st.floats(0.2, 1))
def test_heat_runs_downhill_and_less_than_carnot_is_converted(length, area_ratio, load_ratio, distance):
    outputs = model(
        element_length=length, area_ratio=area_ratio, load_ratio=load_ratio, distance=distance * AU
    )
    assert (np.diff([outputs[name][0] for name in TEMPERATURES]) < 0).all()
    carnot = 1 - outputs["cold_junction_temperature"] / outputs["hot_junction_temperature"]
    assert 0 < outputs["efficiency"] < carnot


def test_a_tilt_of_sixty_degrees_halves_the_sunlight():
    assert model(tilt=np.pi / 3)["power"] == pytest.approx(model(distance=0.25 * AU * 2**0.5)["power"])


def test_a_gap_weighs_no_insulation():
    saved = model()["couple_mass"] - model(shunt="radiation")["couple_mass"]
    assert saved == pytest.approx(0.007250 * pound, rel=1e-3)


def test_the_reference_couples_strength():
    """Worked in inches and pounds for the p leg, of radius 0.1269 in, and for the n leg under the shoe."""
    outputs, psi = model(), 6894.757
    inertia, fibre = 0.10976 * 0.1269**4, 0.5756 * 0.1269
    moment = 7 * (0.001274 * 0.3937 / 2 + 0.00717 * 0.4224)
    frequency = 3.13 / np.sqrt((0.00717 / 2 + 0.236 * 0.001274) * 0.3937**3 / (3 * 18e6 * inertia))
    running = 18e6 * (4.7e-6 * (1473.15 - (1063.8 + 702.8) / 2) - 4e-6 * (1473.15 - 1063.8))
    assert outputs["leg_bending_stress"] / psi == pytest.approx(moment * fibre / inertia, rel=0.003)
    assert outputs["leg_frequency"] == pytest.approx(frequency, rel=0.003)
    assert outputs["shoe_stress"] / psi == pytest.approx(running * 0.2684 / (0.2684 + 0.4116), rel=0.003)
    assert outputs["leg_thermal_stress"] / psi == pytest.approx(
        running * 0.4116 / (0.1632 + 0.4116), rel=0.003
    )


@pytest.mark.parametrize(
    ("inputs", "name"),
    [
        ({"distance": 0.1 * AU}, "hot_junction_temperature"),
        ({"distance": 3 * AU}, "cold_junction_temperature"),
        ({"plate_area": 0.06}, "equilibrium_margin"),
        ({"hot_plate_conductivity": 0.2}, "heat_imbalance"),
        ({"element_length": 0.03}, "frequency_margin"),
        ({"acceleration": 1e4}, "leg_bending_margin"),
        ({"shoe_expansion": 1e-6}, "shoe_margin"),
        ({"leg_compressive_strength": 5e7}, "leg_thermal_margin"),
    ],
)
def test_leaving_the_valid_range_breaks_a_named_limit(inputs, name):
    limit, value = model.limits[name], model(**inputs)[name]
    assert value > limit.max if limit.max is not None else value < limit.min
    assert tradespace.evaluate("solar_thermoelectric", **inputs).status.item() == "infeasible"


def test_wild_designs_are_finite_or_infeasible_and_never_fail():
    random = np.random.default_rng(1)
    numeric = [name for name, default in DEFAULTS.items() if not isinstance(default, str)]
    inputs = {
        name: DEFAULTS[name] * np.where(random.random(3000) < 0.1, 10 ** random.uniform(-3, 3, 3000), 1)
        for name in numeric
    }
    table = tradespace.evaluate("solar_thermoelectric", **inputs)
    assert set(table.status) == {"ok", "infeasible"}
    assert np.isfinite(table.loc[table.status == "ok", list(model.outputs)]).all(axis=None)


def test_the_study_finds_the_optima_of_an_independent_implementation():
    front = tradespace.run("solar_thermoelectric").front
    per_pound, per_square_foot = front.specific_power * pound, front.power_density * foot**2
    assert front.mean_plate_temperature.max() <= 1089
    assert per_pound.max() == pytest.approx(12.44, abs=0.02)
    assert per_pound[per_square_foot >= 35].max() == pytest.approx(11.74, abs=0.04)


def test_the_load_study_peaks_above_a_matched_load():
    assert 1.2 < tradespace.run("solar_thermoelectric_load").front.load_ratio.min() < 1.3
