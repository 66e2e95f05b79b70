"""What passes between a study and the process that calls its model."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from tradespace.evaluation.rows import Columns, Failure, Fault, Rows

#: How inputs are handed over. "either" tries plain numbers, and arrays of one entry if that raises.
Form = Literal["numbers", "arrays", "either"]
#: Whose working folders are sent back.
Folders = Literal["none", "failed", "all"]


@dataclass(frozen=True)
class Needs:
    """What a study asks of every call."""

    #: The model's inputs. The rows have a column for each, or one for each entry of a vector.
    arguments: tuple[str, ...]
    #: Its name under `[models]`.
    model: str = ""
    #: The outputs that must be there, and those of them that must not be vectors.
    outputs: tuple[str, ...] = ()
    scalars: tuple[str, ...] = ()
    #: Those for which a list of one entry is a vector, and not a number in brackets.
    vectors: tuple[str, ...] = ()
    #: Those that a formula compares with a label, and so may be text.
    labelled: Collection[str] = ()
    #: The inputs that an objective or a constraint names, so that no output may take their name.
    judged_inputs: tuple[str, ...] = ()
    #: The names that the study gives to columns of its own.
    derived: tuple[str, ...] = ()
    #: What a returned Pint quantity is converted to; SI for an output that is not here.
    units: Mapping[str, str] = field(default_factory=dict)
    timeout: float | None = None
    folders: Folders = "none"


@dataclass
class Answer:
    """What came of a job, and what it showed of the model."""

    outputs: Columns = field(default_factory=dict)
    #: Why there are no outputs.
    reason: str = ""
    #: For a job of the form "either": what went wrong with arrays, if that was something else.
    array_reason: str = ""
    #: Whose fault that is. One of the run's stops it, and a shutdown's is tried again.
    fault: Literal["design", "shutdown", "run"] = "design"
    #: Whether the model answered, but without an output that is needed.
    lacks_output: bool = False
    seconds: float = 0.0
    #: More than one where the form, or a file that changed, had to be settled by calling again.
    calls: int = 1
    #: For a job of the form "either": the one that gave the outputs.
    form: Form | None = None
    #: The SI units of outputs that came as Pint quantities, where the study has none for them.
    units: dict[str, str] = field(default_factory=dict)
    #: The inputs under whose name the model returned another value.
    shadowed: list[str] = field(default_factory=list)
    #: The outputs that were returned but are not kept.
    left_out: list[str] = field(default_factory=list)
    #: News of the data files that the model opens. See `FileWatch`.
    files: dict[str, str] = field(default_factory=dict)
    #: The working folder, as a zip file.
    folder: bytes | None = None


@dataclass(eq=False)
class Job:
    """One call of a model."""

    rows: Rows
    needs: Needs
    form: Form = "arrays"

    def cut(self, positions: Any, form: Form | None = None) -> "Job":
        return Job(self.rows.take(positions), self.needs, form or self.form)

    def answered(self, answer: Answer) -> Rows:
        """Only the job of one design has a failure or a working folder."""
        rows = self.rows.with_columns(answer.outputs)
        if answer.reason:
            fault = Fault.MISSING_OUTPUT if answer.lacks_output else Fault.ERROR
            rows.failures = {int(rows.ids[0]): Failure(fault, answer.reason)}
        if answer.folder:
            rows.folders = {int(rows.ids[0]): answer.folder}
        return rows
