"""The model of a study that has no `problem`: a lab, or anything else outside the computer."""

from typing import Any

from .protocol import Call, Halt, Model, PathWriter

NOT_CALLABLE = (
    "the study has no `problem`, so there is no model to call; name one, or rank measured results with "
    "`tradespace run STUDY --from TABLE` (`tradespace suggest` proposes designs to try)"
)


class Lab(Model):
    name = "lab"
    summary = "Results from outside the computer."
    open_inputs = True
    callable = False

    def identity(self) -> str:
        return "lab"

    def reference(self, place: PathWriter = str) -> None:
        return None

    def evaluate(self, call: Call) -> Any:
        raise Halt(NOT_CALLABLE)
