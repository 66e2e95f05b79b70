"""A slightly different study, as someone might have run it last week, and tables of results."""

import pandas as pd
from combinations.brute_force import BruteForce
from combinations.generator import ample_budget

# Each change edits a study in place, and returns the names by which a refusal could point to it.


def allowable(study, random):
    study.inputs["allowable"] *= random.choice([0.7, 1.6])
    return ["allowable"]


def price(study, random):
    factor = random.choice([0.1, 8])
    if "price" in study.each:
        study.inputs["price"]["each"][0] *= factor
    else:
        study.inputs["price"] *= factor
    return ["price"]


def wider(study, random):
    form = study.inputs["x"]
    if "range" in form:
        form["range"] = [1, form["range"][1] + 1]
    else:
        form["choices"] = [1, *form["choices"], 7]
    if "fins" in study.inputs:
        study.inputs["fins"]["range"][1] += 1
    return []


def narrower(study, random):
    form = study.inputs["x"]
    if "range" in form:
        form["range"][0] += 1
    else:
        del form["choices"][0]
    return []


def inactive_value(study, random):
    study.inputs["fins"]["range"][0] += random.choice([-1, 1])
    return ["fins"]


def constraint(study, random):
    (name,) = plain_limits(study)
    study.file["constraints"][name]["max"] *= random.choice([0.7, 1.6])
    return [name, "constraint"]


def plain_limits(study):
    return [name for name, bound in study.file["constraints"].items() if isinstance(bound.get("max"), float)]


def formula(study, random):
    study.file["derived"]["cost"] += random.choice([" + 3 * stress", " + 20 * x"])
    return ["cost", "formula"]


def cases(study, random):
    study.inputs["length"]["each"] = [4, *study.inputs["length"]["each"][:0:-1]]
    return []


def order(study, random):
    for table in (name for name, entry in study.file.items() if isinstance(entry, dict)):
        study.file[table] = dict(reversed(study.file[table].items()))
    return ["order", "scenario", *study.uncertain] if len(study.uncertain) > 1 else []


#: Each change, and whether a study has what it changes.
CHANGES = {
    allowable: lambda study: "allowable" in study.inputs,
    price: lambda study: "price" in study.inputs,
    wider: lambda study: True,
    narrower: lambda study: True,
    inactive_value: lambda study: "fins" in study.inputs,
    constraint: plain_limits,
    formula: lambda study: "cost" in study.file["derived"],
    cases: lambda study: "length" in study.inputs,
    order: lambda study: True,
}


def changed(study, change, random):
    other = study.copy()
    causes = change(other, random)
    if change is not order:
        other.file["search"]["budget"] = ample_budget(other)
    return other, causes


# A wrong row in these tables only ever looks better than it is. No check could find one that looks worse.


def honest_table(study, random):
    """Most of the designs that work, with the model's outputs."""
    return pd.DataFrame([record(study, row) for row in some_rows(study, random)])


def stale_table(study, random):
    """From a model that has since been corrected."""
    records = [record(study, row) for row in some_rows(study, random)]
    for values in records:
        values |= {name: 0.7 * x for name, x in values.items() if name.startswith(("mass", "stress", "sag"))}
    return pd.DataFrame(records)


def table_with_a_typo(study, random):
    """One design that does not win, and may even fail, has a winner's results with a tenth of its mass."""
    solved = BruteForce(study)
    records = {row.key: record(study, row) for row in some_rows(study, random)}
    rows = [row for row in solved.rows(random.choice(solved.cases())) if row.admissible]
    if (winner := solved.winner(rows)) and len(rows) > 1:
        loser = random.choice([row for row in rows if row is not winner])
        typo = record(study, winner) | flat(study, loser.design)
        typo |= {name: value / 10 for name, value in typo.items() if name.startswith("mass")}
        records[loser.key] = typo
    return pd.DataFrame(list(records.values()))


def some_rows(study, random):
    solved = BruteForce(study)
    rows = [row for case in solved.cases() for row in solved.rows(case) if row.admissible and row.values]
    return random.sample(rows, round(len(rows) * random.choice([0.6, 1])))


def record(study, row):
    names = (column for name in study.outputs for column in study.entries(name))
    outputs = {name: row.values[name] for name in (*study.outputs, *names) if name in row.values}
    return flat(study, row.case | row.design | outputs)


def flat(study, values):
    """With a column for each entry of a vector. All the generator's vectors have two."""
    columns = {}
    for name, value in values.items():
        if isinstance(value, list) or name in study.model.vectors:
            columns |= {f"{name}[{i}]": entry for i, entry in enumerate(value or [None, None])}
        else:
            columns[name] = value
    return columns
