"""Sizing problems of 20 to 100 smooth inputs and many limits. Every number is a round, assumed one.

Each model takes one design or a batch, and gives its constraints as vectors.
"""

import numpy as np


def stepped_cantilever(width, height):
    """5 m of steel with 50 kN at its tip, in segments of equal length."""
    count = np.shape(width)[-1]
    arm, inertia = np.linspace(5, 0, count + 1), width * height**3 / 12
    return {
        "volume": (width * height).sum(-1) * 5 / count,
        "stress": 5e4 * arm[:-1] * height / 2 / inertia,
        "tip": (5e4 * -np.diff(arm**3) / (3 * 2e11 * inertia)).sum(-1),
    }


def propped_beam(height):
    """8 m, clamped at one end and propped at the other, under 20 kN/m. Its moments follow its stiffness."""
    count = np.shape(height)[-1]
    along, stiffness = (np.arange(count) + 0.5) * 8 / count, 2e11 * 0.05 * height**3 / 12
    free = -2e4 * along**2 / 2
    prop = -(free * along / stiffness).sum(-1) / (along**2 / stiffness).sum(-1)
    moment = free + prop[..., None] * along
    unit = np.minimum(4 - along, 0)
    return {
        "mass": 7850 * 0.05 * height.sum(-1) * 8 / count,
        "stress": moment * height / 2 / (stiffness / 2e11),
        "sag": (moment * unit / stiffness).sum(-1) * 8 / count,
    }


def _truss_bars(bays):
    """Two chords, a post and two diagonals in each square bay of 1 m. The first two nodes are on a wall."""
    nodes = np.array([(bay, level) for bay in range(bays + 1) for level in (0, 1)], float)
    pairs = [
        (2 * bay + i, 2 * bay + j) for bay in range(bays) for i, j in ((0, 2), (1, 3), (2, 3), (0, 3), (1, 2))
    ]
    stretch, lengths = np.zeros((len(pairs), len(nodes), 2)), np.zeros(len(pairs))
    for bar, (i, j) in enumerate(pairs):
        lengths[bar] = np.linalg.norm(span := nodes[j] - nodes[i])
        stretch[bar, i], stretch[bar, j] = -span / lengths[bar], span / lengths[bar]
    return stretch[:, 2:].reshape(len(pairs), -1), lengths


def truss(area):
    """A statically indeterminate cantilever of aluminium, under a tip load and under a spread one."""
    stretch, lengths = _truss_bars(np.shape(area)[-1] // 5)
    loads = np.zeros((stretch.shape[1], 2))
    loads[-3, 0], loads[3::4, 1] = -4e4, -1e4
    stiffness = np.einsum("...b,bi,bj->...ij", 7e10 * area / lengths, stretch, stretch, optimize=True)
    moves = np.linalg.solve(stiffness, np.broadcast_to(loads, (*stiffness.shape[:-1], 2)))
    stress = 7e10 * (stretch @ moves) / lengths[:, None]
    return {
        "mass": 2700 * (area * lengths).sum(-1),
        "stress": stress.reshape(*stress.shape[:-2], -1),
        "tip": -moves[..., -3, :],
    }


def pipe_network(diameter):
    """A branching main fed at 60 m of head, with Hazen-Williams losses and a demand at each pipe's end."""
    count, rng = np.shape(diameter)[-1], np.random.default_rng(0)
    feeds = np.eye(count)
    for pipe in range(1, count):
        feeds[pipe] += feeds[rng.integers(max(pipe - 6, 0), pipe)]
    length, flow = rng.uniform(200, 800, count), rng.uniform(0.004, 0.016, count) @ feeds
    loss = 10.67 * length * (flow / 130) ** 1.852 / diameter**4.87
    return {
        "cost": (1100 * length * diameter**1.5).sum(-1),
        "head": 60 - loss @ feeds.T,
        "speed": flow / (np.pi / 4 * diameter**2),
    }


def fin(thickness):
    """An aluminium plate 0.1 m long and 1 m wide, whose root is 80 K above the air."""
    count = np.shape(thickness)[-1]
    step, conductance = 0.1 / count, np.zeros(np.shape(thickness)[:-1])
    for segment in range(count)[::-1]:
        conductance = 1 / (step / (200 * thickness[..., segment]) + 1 / (conductance + 2 * 40 * step))
    return {"mass": 2700 * thickness.sum(-1) * step, "heat": 80 * conductance}


def shear_building(column):
    """Floors of 200 t on 3.5 m storeys, each with sixteen square concrete columns, under a side load."""
    count = np.shape(column)[-1]
    spring, link = 16 * 3e10 * column**4 / 3.5**3, np.eye(count) - np.eye(count, k=-1)
    stiffness = np.einsum("...s,si,sj->...ij", spring, link, link, optimize=True)
    shear = 1e4 * np.arange(count, 0, -1).cumsum()[::-1]
    return {
        "volume": 16 * 3.5 * (column**2).sum(-1),
        "drift": shear / spring,
        "frequency": np.sqrt(np.linalg.eigvalsh(stiffness)[..., 0] / 2e5) / (2 * np.pi),
    }


def heat_sinks(flow, area):
    """Boards that share one fan. Each runs at the air's rise plus that of its own heat sink."""
    count = np.shape(flow)[-1]
    heat = np.random.default_rng(1).uniform(20, 120, count)
    film = 25 * (flow / 0.005) ** 0.8
    return {
        "cost": (40 * area).sum(-1) + 800 * flow.sum(-1) ** 2,
        "temperature": 30 + heat / (1200 * flow) + heat / (film * area),
    }


def _study(model, goal, inputs, constraints, **more):
    ranges = {name: {"range": [low, high], "size": size} for name, (low, high, size) in inputs.items()}
    tables = {"inputs": ranges, "objectives": {goal: "minimize"}, "constraints": constraints}
    return {"problem": model, "evaluation": {"vectorized": True}, **tables, **more}


SIZING = {
    "building": _study(
        shear_building,
        "volume",
        {"column": (0.2, 1.2, 20)},
        {"drift": {"max": 0.003}, "frequency": {"min": 0.9}},
    ),
    "fin": _study(fin, "mass", {"thickness": (1e-4, 6e-3, 30)}, {"heat": {"min": 350}}),
    "cantilever": _study(
        stepped_cantilever,
        "volume",
        {"width": (0.01, 0.1, 20), "height": (0.05, 1, 20)},
        {"stress": {"max": 140e6}, "aspect": {"max": 20}, "tip": {"max": 0.025}},
        derived={"aspect": "height / width"},
    ),
    "truss": _study(
        truss,
        "mass",
        {"area": (5e-5, 1e-2, 40)},
        {"stress": {"min": -120e6, "max": 170e6}, "tip": {"max": 0.06}},
    ),
    "pipes": _study(
        pipe_network, "cost", {"diameter": (0.05, 0.8, 50)}, {"head": {"min": 30}, "speed": {"max": 2.5}}
    ),
    "heat sinks": _study(
        heat_sinks,
        "cost",
        {"flow": (0.001, 0.02, 30), "area": (0.005, 0.3, 30)},
        {"temperature": {"max": 85}},
    ),
    "beam": _study(
        propped_beam,
        "mass",
        {"height": (0.05, 0.6, 100)},
        {"stress": {"min": -160e6, "max": 160e6}, "sag": {"max": 0.015}},
    ),
}
