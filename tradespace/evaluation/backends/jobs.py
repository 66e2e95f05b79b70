"""What passes between a study and the process that calls its model."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from tradespace.models.definition import Value

Columns = dict[str, NDArray[Any]]
#: How inputs are handed over. "either" tries plain numbers, and arrays of one entry if that raises.
Form = Literal["numbers", "arrays", "either"]


@dataclass(frozen=True)
class Needs:
    """What a study asks of every call."""

    #: The outputs that must be there, and those of them that must not be vectors.
    outputs: tuple[str, ...] = ()
    scalars: tuple[str, ...] = ()
    #: Those that a formula compares with a label, and so may be text.
    labelled: Collection[str] = ()
    #: The inputs that an objective or a constraint names, so that no output may take their name.
    judged_inputs: tuple[str, ...] = ()
    #: The names that the study gives to columns of its own.
    derived: tuple[str, ...] = ()
    #: What a returned Pint quantity is converted to; SI for an output that is not here.
    units: Mapping[str, str] = field(default_factory=dict)
    #: The column, or a vector's columns, behind each parameter. None passes every column under its name.
    arguments: Mapping[str, str | tuple[str, ...]] | None = None
    timeout: float | None = None
    #: Whose working folders are sent back.
    folders: Literal["none", "failed", "all"] = "none"


@dataclass(eq=False)
class Job:
    """Designs for one call. `rows` are their positions among those that were asked for."""

    rows: NDArray[np.int64]
    constants: Mapping[str, Value]
    varying: Columns
    needs: Needs
    form: Form = "arrays"

    def cut(self, chosen: Any, form: Form | None = None) -> "Job":
        varying = take(self.varying, chosen)
        return Job(self.rows[chosen], self.constants, varying, self.needs, form or self.form)


@dataclass
class Answer:
    outputs: Columns = field(default_factory=dict)
    #: Why there are no outputs.
    reason: str = ""
    #: For a job of the form "either": what went wrong with arrays, if that was something else.
    array_reason: str = ""
    #: Whose fault that is. One of the run's stops it, and a shutdown's is tried again.
    fault: Literal["design", "shutdown", "run"] = "design"
    seconds: float = 0.0
    #: For a job of the form "either": the one that gave the outputs.
    form: Form | None = None
    #: The SI units of outputs that came as Pint quantities, where the study has none for them.
    units: dict[str, str] = field(default_factory=dict)
    #: The inputs under whose name the model returned another value.
    shadowed: list[str] = field(default_factory=list)
    #: The outputs that were returned but are not kept.
    left_out: list[str] = field(default_factory=list)
    #: News of the data files that the model opens. See `watching.FileWatch`.
    files: dict[str, str] = field(default_factory=dict)
    #: The working folder, as a zip file.
    folder: bytes | None = None


def take(columns: Mapping[str, NDArray[Any]], rows: Any) -> Columns:
    return {name: values[rows] for name, values in columns.items()}
