"""A system that cannot be right is refused before any model is called, with what to write."""

import pytest

import tradespace

CALLS = []


def motor(speed, volts=12):
    CALLS.append("motor")
    return {"torque": speed, "mass": 1}


def gear(torque, ratio):
    CALLS.append("gear")
    return {"load": torque * ratio, "mass": 2}


def unread(speed):
    CALLS.append("unread")
    return dict.fromkeys(["lift"], speed)


def study(motor_table=(), gear_table=(), **tables):
    models = {"motor": {"problem": motor, **dict(motor_table)}, "gear": {"problem": gear, **dict(gear_table)}}
    inputs = {"speed": {"range": [1, 2]}, "ratio": 3}
    return {"models": models, "inputs": inputs, "objectives": {"load": "minimize"}} | tables


def in_cases(**cases):
    return study(inputs={"speed": {"range": [1, 2]}}, operating_cases=cases)


def with_models(**more):
    return study(models=study()["models"] | {name: {"problem": problem} for name, problem in more.items()})


ONE = {"inputs": {"ratio": 1}}
REFUSED = [
    (study(inputs={"speed": 1, "ration": 3}), "models.gear", "nothing gives 'ratio'", "'ration'", "[inputs]"),
    (study(gear_table={"inputs": {"torque": "motor.torq"}}), "models.gear.inputs.torque", "'motor.torque'"),
    (study(gear_table={"inputs": {"torq": "1"}}), "models.gear", "unknown input 'torq'", "'torque'"),
    (study(gear_table={"inputs": {"ratio": "low"}}), "nothing gives 'low'", "\"'low'\""),
    (study(objectives={"mass": "minimize"}), "objectives.mass", "motor.mass and gear.mass", '"motor.mass" ='),
    (study(derived={"cost": "2 * mass"}), "derived.cost", "motor.mass and gear.mass"),
    (with_models(tank=lambda mass: {"size": mass}), "models.tank", 'inputs = { mass = "motor.mass" }'),
    (study(inputs={"speed": 1, "ratio": 3, "torque": 5}), "models.gear", '{ torque = "motor.torque" }'),
    (with_models(brake=lambda speed: {"speed": speed / 2}), "models.motor", '"brake.speed"'),
    (study(inputs={"speed": 1, "ratio": {"formula": "torque"}}), "inputs.ratio", "move it to [derived]"),
    (study(model_units={"motor.torque": "N*m", "gear.torque": "kg"}), "models.gear", "torque", "do not fit"),
    (study(model_units={"motor.torque": "kN*m"}), "models.gear", '[model_units] "gear.torque" = "kN*m"'),
    (study(model_units={"gear.torque": "kN*m"}), "models.gear", '[model_units] torque = "kN*m"'),
    (study(model_units={"motor.torque": "degC"}), "has no unit", '"gear.torque" = "degC"'),
    (study(model_units={"torqe": "N*m"}), "model_units.torqe", "'torque'"),
    (study(model_units={"motr.torque": "N*m"}), "there is no model 'motr'", "'motor'"),
    (
        study(motor_table={"inputs": {"volts": "drop"}}, derived={"drop": "12 - load"}),
        "motor → torque → gear → load → drop → motor",
        "[loops] torque = { start = 0 }",
    ),
    (study(loops={"torque": {}}), "loops.torque.start", "required"),
    (study(loops={"speed": {"start": 1}}), "loops.speed", "it is an input"),
    (study(loops={"torqe": {"start": 1}}), "loops.torqe", "'torque'"),
    (study(problem="wire"), "[models] takes its place"),
    (study(models={"my motor": {"problem": motor}}), "models.my motor", "as a word"),
    (study(models={"motor": {}}), "models.motor", "problem ="),
    (study(models={f"m{i}": {"problem": motor} for i in range(101)}), "models", "the limit is 100"),
    (
        with_models(a=unread, b=unread) | {"objectives": {"lift": "maximize"}},
        'outputs = ["lift"] under [models.a]',
    ),
    (
        study(
            {"when": {"kind": "geared"}},
            inputs={"speed": 1, "ratio": 3, "kind": {"choices": ["geared", "direct"]}},
        ),
        "when kind is direct",
        "where(kind == 'direct', 0, torque)",
    ),
    (in_cases(a=ONE, b={}), "operating_cases: b", "no value for ratio", "[operating_cases.b]"),
    (in_cases(a=ONE | {"weight": -1}), "operating_cases: a", "zero or more"),
    (in_cases(a=ONE | {"weight": 1}, b=ONE), "operating_cases: b", "no weight"),
    (in_cases(a=ONE | {"weight": 0}), "every weight is zero"),
    (in_cases(a={"ratio": 1}), "inputs = { ratio = ... }"),
    (in_cases(a={"inputs": {"ratio": 1, "volt": 3}}), "operating_cases", "'volt'"),
    (in_cases(**{f"c{i}": ONE for i in range(1001)}), "1,001", "1,000"),
    (
        in_cases(a=ONE) | {"inputs": {"speed": 1, "ratio": 2}},
        "inputs.ratio",
        "the operating cases give it too",
    ),
    (in_cases(lift=ONE) | {"constraints": {"load": {"max": 1, "operating_cases": ["lfit"]}}}, "'lift'"),
    (in_cases(a=ONE) | {"objectives": {"torque[a]": "minimize"}}, "the same in every operating case"),
    (study(derived={"peak": "case_max(load)"}), "derived.peak", "needs operating cases"),
    (
        study(inputs={"speed": {"range": [1, 2], "per_case": True}, "ratio": 1}),
        "inputs.speed",
        "needs operating cases",
    ),
]


def refusal(given):
    CALLS.clear()
    with pytest.raises(tradespace.InputError) as refused:
        tradespace.run(given)
    assert CALLS == []
    return str(refused.value)


@pytest.mark.parametrize(("given", "words"), [(given, words) for given, *words in REFUSED])
def test_the_message_has_the_place_and_the_remedy(given, words):
    message = refusal(given)
    assert [word for word in words if word not in message] == [], message


@pytest.mark.parametrize(
    ("sheet", "words"),
    [
        ("case,ratio\nlow,1\nlow,2\n", "two cases are called 'low'"),
        ("case,ratio,volts\nlow,1,5\nhigh,,6\n", "high: it has no value for ratio; fill it in at line 3"),
        ("case,ratio,weight\nlow,1,2\nhigh,2,-1\n", "high: its weight is -1"),
        ("case,ratio\nlow,1\nmid,2\nhigh,lots\n", "lots"),
        ("mode,ratio\nlow,1\nhigh,2\n", "it needs a column 'case'"),
    ],
)
def test_a_faulty_sheet_of_cases_is_refused(write, sheet, words):
    write("cases.csv", sheet)
    assert words in refusal(study(inputs={"speed": {"range": [1, 2]}}, operating_cases="cases.csv"))
