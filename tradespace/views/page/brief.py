"""One case's brief, as the page's scripts take it."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.views.brief.parts import Section, notes_on
from tradespace.views.brief.record import Brief

from .columns import clipped

_MOST_ROWS = 12


def brief_entries(found: Recommendation, is_weighed: bool) -> Iterator[dict[str, Any]]:
    """The page shows the design's own figures and its sentence above them."""
    brief = Brief([found])
    design = brief.design if found.design else replace(brief.design, table=None)
    notes = [note for note in design.notes if note.text != found.sentence and note.topic != "Files"]
    if folder := found.working_folder:
        notes += notes_on(
            "Files", f"Its working folder, within the run's, is {folder.parent.name}/{folder.name}."
        )
    has_baseline = any(each.failure is None for each in found.baselines)
    sections = {
        "design": Section("", "", table=design.table if has_baseline else None, notes=notes),
        "margins": brief.limits,
        "rivals": brief.options,
        "flip": brief.preferences if is_weighed else None,
        "trust": brief.trust if found.space.run else None,
    }
    for key, whole in sections.items():
        if whole and (section := whole.in_short()):
            table = section.table and section.table.shortened(_MOST_ROWS)
            rest = [f"The review workbook has {table.cut:,} more."] if table and table.cut else []
            yield {
                "id": key,
                "heading": section.heading,
                "cells": [[clipped(text, 400) for text in row] for row in table.cells] if table else [],
                "notes": [clipped(text, 2000) for text in (*rest, *(note.text for note in section.notes))],
            }
