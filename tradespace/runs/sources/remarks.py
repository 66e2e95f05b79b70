"""What reading the sources has to say."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    #: What was left out or assumed, in sentences.
    notes: list[str] = field(default_factory=list)
    #: The doubts that could change the answer, each with its remedy.
    warnings: list[str] = field(default_factory=list)

    def include(self, origin: str, others: "Remarks") -> None:
        self.notes += [f"{origin}: {text}" for text in others.notes]
        self.warnings += [f"{origin}: {text}" for text in others.warnings]
