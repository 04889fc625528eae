"""How a day's jobs and prices were read, with each fault at its row."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from foundry.files.orders.book import order_grid
from foundry.files.series import read_table, series_file
from foundry.files.tables.grid import text_of
from foundry.model.day import Day
from foundry.model.errors import NO_VALUE_AT_START, Fault, InputError
from foundry.model.fields import as_list
from foundry.model.resolving.resolve import resolve
from foundry.model.scenario import MAX_JOBS, MAX_ORDERS
from foundry.model.sources import JobsFile
from foundry.report.charts.price import price_figure
from foundry.report.times import dated_span
from foundry.report.words import counted, number
from foundry.web.editing.draft import Drafted, drafted
from foundry.web.editing.scenario_keys import Keys, at
from foundry.web.requests import Draft
from foundry.web.store.versions import Versions
from foundry.web.wording import for_the_page

Json = dict[str, Any]
_DOUBTED = re.compile(r"(\d{1,3})[.,](\d{3})\?")  # the table so marks a typed 4.000
_PRICES_BEGIN_LATE = (
    "The prices begin later than this day does. Drop in this day's, or open the day that they "
    "are for."
)


def reading(versions: Versions, base: int, draft: Draft) -> Json:
    found = drafted(versions, base, draft)
    book_faults = list(found.faults) if found.book else []
    scenario = found.load()
    day = scenario and resolve(scenario)
    jobs, castings = found.table("jobs")[:MAX_JOBS], found.table("orders")[:MAX_ORDERS]
    book_name = Path(found.book["file"]).name if found.book else ""
    price = at(found.keys, ("tariff", "energy_price"))
    warnings = tuple(map(for_the_page, day.warnings)) if day else ()
    is_typed = (draft.castings if found.book_holds == "orders" else draft.jobs) is not None
    return {
        "warnings": warnings,
        "name": str(found.keys["name"]),
        "period": day and dated_span(day, day.start_s, day.end_s),
        "span_s": day and (day.origin_s + day.start_s, day.origin_s + day.end_s),
        "has_lines": bool(day and day.lines),
        "jobs": jobs,
        "castings": castings,
        "rows": found.rows if found.book_holds == "jobs" else [],
        "casting_rows": found.rows if found.book_holds == "orders" else [],
        "made_jobs": len(day.jobs) - len(jobs) if day else 0,
        "made_heats": _made_heats(day) if day else [],
        "energy_kwh": day and sum(job.energy_kwh for job in day.jobs),
        "faults": [_fault(versions, found, fault) for fault in found.faults],
        "notes": [note for note in found.notes if note not in warnings],
        "book_notes": [note.removeprefix(f"{book_name}: ") for note in found.book_notes],
        "cells": _cells(found) if found.book and not is_typed else None,
        "book_is_faulty": bool(book_faults),
        "prices": {"add": at(price, ("add",))} | _prices(day or _without_jobs(found), price),
        "plant": _plant(found.keys) | (_hours(day) if day else {}),
    }


def _made_heats(day: Day) -> list[Json]:
    """For casting orders. The search may still group them otherwise."""
    return [heat._asdict() for heat in day.heats] if day.castings else []


def _hours(day: Day) -> Json:
    start = f"{day.moment(day.start_s):%Y-%m-%d %H:%M}"
    return {"start": start, "length_min": (day.end_s - day.start_s) / 60}


def _plant(keys: Keys) -> Json:
    """What a new row and this morning's form start from. The keys may be at fault."""
    furnaces = [own for own in as_list(keys.get("furnaces")) if isinstance(own, dict)]
    alloys = keys["alloys"] if isinstance(keys.get("alloys"), dict) else {}
    site, kw = keys.get("site"), at(keys, ("site", "controller", "kw"))
    has_controller = isinstance(site, dict) and site.get("controller") is not None
    return {
        "furnaces": [
            {"id": own.get("id"), "state": own.get("state", "warm"), "t": own.get("capacity_t")}
            for own in furnaces
        ],
        "kwh_per_t": {name: at(alloy, ("kwh_per_t",)) for name, alloy in alloys.items()},
        "controller_kw": (kw or "") if has_controller else "none",
        "on_time_percent": at(keys, ("objective", "on_time_percent")) or "",
    }


def _without_jobs(found: Drafted) -> Day | None:
    """So that the prices can be seen while a job is at fault."""
    scenario = Drafted(found.keys | {"jobs": [], "orders": [], "actuals": []}, found.root).load()
    return resolve(scenario) if scenario else None


def _prices(day: Day | None, price: Any) -> Json:
    if day is None:
        return {}
    said = {"text": _price_text(day, price), "warning": _price_warning(day, price)}
    return said | {"chart": price_figure(day).svg}


def _fault(versions: Versions, found: Drafted, fault: Fault) -> Json:
    """A job's fault goes with its row and cell, and the order book's with its line."""
    key, short = fault.key, for_the_page(Fault(fault.cause, fault.remedy))
    sentence = short[:1].upper() + short[1:]
    place: Json = {"text": for_the_page(fault)}
    if key[:1] in (("jobs",), ("orders",)) and key[1:] and isinstance(key[1], int):
        if doubted := _DOUBTED.fullmatch(str(at(found.keys, key))):
            whole, part = doubted[1], doubted[2]
            decimal = f"{whole}.{part}".rstrip("0").rstrip(".") + "0" * (part[-1] != "0")
            short = f"is that {whole}{part}, or {decimal}? Write it as one of those."
        place = {"job": key[1], "field": key[2] if key[2:] else None, "text": short}
        place["table"] = "jobs" if key[0] == "jobs" else "castings"
    elif found.book and fault.file == found.book["file"]:
        place = {"line": fault.line, "in": "orders", "text": sentence}
    elif key[:2] == ("tariff", "energy_price") or fault.file in as_list(
        at(found.keys, ("tariff", "energy_price", "file"))
    ):
        text = f"Row {fault.line}: {sentence}" if fault.line and not key else sentence
        text = _PRICES_BEGIN_LATE if fault.cause == NO_VALUE_AT_START else text
        place = {"in": "prices", "text": text}
    return place | {"text": versions.folder.said(place["text"])}


def _cells(found: Drafted) -> Json | None:
    """The order book as it stands, so that a cell or a heading can be corrected."""
    assert found.book
    with suppress(InputError, ValidationError):
        grid, top = order_grid(found.book["file"], JobsFile.model_validate(found.book))
        if len(grid.rows) <= MAX_JOBS + 100 and max(map(len, grid.rows)) <= 100:
            return {
                "separator": grid.separator or ",",
                "top": top,
                "lines": grid.lines,
                "rows": [[text_of(cell) for cell in row] for row in grid.rows],
            }
    return None


def _price_text(day: Day, price: Any) -> str:
    prices = day.rates.price_per_kwh[: day.billed_intervals()]
    low, high = number(prices.min(), 4), number(prices.max(), 4)
    text = f"{low if low == high else f'{low} to {high}'} {day.rates.currency}/kWh on this day"
    if not at(price, ("file",)):
        return f"From the scenario: {text}."
    read = read_table(price["file"], series_file(price | {"file": None}), day.zone.key, "price")
    summary = read.summary()
    first, last = (summary[key][:16].replace("T", " ") for key in ("start", "end"))
    added = f"With {price['add']} added, that is" if price.get("add") else "That is"
    return (
        f"{read.path.name}: column “{read.column}”, in {summary['unit'] or 'no stated unit'}, "
        f"{counted(summary['intervals'], 'interval')} from {first} to {last}. "
        f"{added} {text}."
    )


def _price_warning(day: Day, price: Any) -> str | None:
    names = [str(name) for name in as_list(at(price, ("file",)))]
    for source, end_s in day.series_ends:
        if end_s < day.end_s and any(name.endswith(source) for name in names):
            when = "before this day begins" if end_s <= day.start_s else f"at {day.clock(end_s)}"
            return f"The prices end {when}, so the last one is used from then on."
    return None
