"""One case's brief, as the page's scripts take it."""

from typing import Any

from tradespace.analysis.recommendation.record import Recommendation
from tradespace.analysis.trade_space.record import NAME
from tradespace.views.brief.design import baseline_notes
from tradespace.views.brief.parts import Section, notes_on
from tradespace.views.brief.record import Brief
from tradespace.views.brief.trust import trust_in_another

from .columns import clipped

_MOST_ROWS = 12


def brief_entry(found: Recommendation, is_weighed: bool) -> dict[str, Any]:
    """The sections on the recommended design, and as `another` what is left to say of any other design."""
    brief, space, run = Brief([found]), found.space, found.space.run
    own = {
        "design": _design(brief, found),
        "margins": brief.limits,
        "rivals": brief.options,
        "flip": brief.preferences if is_weighed else None,
        "trust": brief.trust if run else None,
    }
    baselines = found.against_baselines(space.top_designs.get(found.case))
    another = {
        "design": Section("", "", notes=baseline_notes(baselines)),
        "trust": trust_in_another(brief.trust, run) if run else None,
    }
    return {"own": _entries(own), "another": _entries(another)}


def _design(brief: Brief, found: Recommendation) -> Section:
    """The page shows the design's own figures and its sentence above this."""
    notes = [note for note in brief.design.notes if note.text != found.sentence and note.topic != "Files"]
    if found.design and found.buildable and found.buildable.values:
        notes += notes_on(
            "Figures",
            f"This is {found.design[NAME]} with round inputs. The plots and tables show it as found.",
        )
    if folder := found.working_folder:
        notes += notes_on(
            "Files", f"Its working folder, within the run's, is {folder.parent.name}/{folder.name}."
        )
    has_baseline = any(each.failure is None for each in found.baselines)
    return Section("", "", table=brief.design.table if has_baseline else None, notes=notes)


def _entries(sections: dict[str, Section | None]) -> dict[str, Any]:
    short = {key: whole.in_short() for key, whole in sections.items() if whole}
    return {key: _entry(section) for key, section in short.items() if section}


def _entry(section: Section) -> dict[str, Any]:
    table = section.table and section.table.shortened(_MOST_ROWS)
    rest = [f"The review workbook has {table.cut:,} more."] if table and table.cut else []
    return {
        "heading": section.heading,
        "cells": [[clipped(text, 400) for text in row] for row in table.cells] if table else [],
        "notes": [clipped(text, 2000) for text in (*rest, *(note.text for note in section.notes))],
    }
