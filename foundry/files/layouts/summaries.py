"""Rows that only sum up a table of intervals, in any language: within it, and below it."""

import numpy as np

from foundry.files.layouts.time_columns import Span, TimeColumns, span_of
from foundry.files.tables.cells import Cell
from foundry.files.tables.grid import Row, cell_at, text_of
from foundry.files.tables.numbers import NO_VALUE, is_number, rough_numbers
from foundry.files.tables.stamps import parse_span


def is_labelled(row: Row, model: Row) -> bool:
    """Whether it has a word where the `model` row has a time or a number."""
    return any(
        _is_word(cell) and (is_number(usual) or parse_span(usual))
        for cell, usual in zip(row, model, strict=False)
    )


def sums_up(row: Row, above: list[Row]) -> bool:
    """Whether a number in it is the sum, the mean or an extreme of the rows above."""
    for column, cell in enumerate(row):
        if is_number(cell) and len(above) > 1:
            cells = [cell, *(cell_at(each, column) for each in above)]
            total, *parts = rough_numbers(cells)
            if len(known := np.array(parts)[np.isfinite(parts)]) > 1:
                summaries = np.array([known.sum(), known.mean(), known.max(), known.min()])
                if np.isclose(total, summaries, rtol=0.002, atol=0).any():
                    return True
    return False


def is_summary(rest: list[Row], when: TimeColumns, spans: list[Span]) -> bool:
    """Whether the rest of a file is short, and names no time beyond the `spans` above it."""
    if len(rest) > len(spans) / 4:
        return False
    seen = {start for start, _ in spans}
    seen |= {start._replace(of_day_s=None, offset_s=None) for start in seen}
    found = (span_of(row, when, None) for row in rest)
    return all(span[0] in seen for span in found if span)


def _is_word(cell: Cell) -> bool:
    text = text_of(cell)
    return text[:1].isalpha() and text.lower() not in NO_VALUE and not parse_span(cell)
