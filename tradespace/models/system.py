"""Linked models as a study sees them: one model, whose inputs and outputs are the study's columns."""

from collections.abc import Mapping, Sequence
from typing import Any

from tradespace.errors import InputError
from tradespace.names import joined

from .definition import Choice, Input, Output
from .protocol import Call, Halt, Model, PathWriter


class System(Model):
    """It only declares. The pipeline calls each of its members."""

    name = "system"

    def __init__(
        self,
        members: Sequence[str],
        inputs: Mapping[str, Input | Choice],
        outputs: Mapping[str, Output],
        entries: Mapping[str, Any],
        uses_folder: bool,
    ) -> None:
        """`entries` are the values that `[models]` gives to inputs."""
        self.inputs, self.outputs, self.study_defaults = inputs, outputs, {"inputs": entries}
        self.summary = f"The linked model{'s' * (len(members) > 1)} {joined(members, 8)}."
        self.uses_folder = uses_folder

    def identity(self) -> str:
        return self.name

    def reference(self, place: PathWriter = str) -> None:
        return None

    def evaluate(self, call: Call) -> Any:
        raise Halt("a system is evaluated one model at a time")

    def save_copy(self, inputs: Mapping[str, Any], path: Any) -> None:
        raise InputError("this study links several models; to save a workbook, give that workbook to eval")
