"""What feeds what in a system, as plain records that a run folder can hold."""

from dataclasses import dataclass
from typing import Literal

#: The ends of a `Flow` that are not models. A model's name has no space.
INPUTS, CASES, GOALS = "study inputs", "operating cases", "objectives and constraints"


@dataclass(frozen=True)
class Link:
    """One input of a model."""

    name: str
    kind: Literal["link", "formula", "value", "default"]
    #: The column or the formula that it follows, or its own column.
    source: str
    #: The models that give that column, or else `INPUTS` or `CASES`. Empty for a formula.
    origin: tuple[str, ...] = ()
    #: The unit that it comes in and the one that the model gets, where the number changes.
    conversion: tuple[str, str] | None = None


@dataclass(frozen=True)
class Block:
    name: str
    problem: str
    #: Such as "cooling is pumped".
    when: str
    by_case: bool
    links: tuple[Link, ...]
    #: The columns that its outputs go to.
    outputs: tuple[str, ...]


@dataclass(frozen=True)
class Flow:
    """The values that pass from one block to another, directly or through formulas."""

    giver: str
    taker: str
    names: tuple[str, ...]


@dataclass(frozen=True)
class Ring:
    variables: tuple[str, ...]
    models: tuple[str, ...]


@dataclass(frozen=True)
class Outline:
    #: In the order in which they are called.
    models: tuple[Block, ...]
    flows: tuple[Flow, ...]
    loops: tuple[Ring, ...]
