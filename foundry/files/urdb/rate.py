"""Import a rate from OpenEI's Utility Rate Database, refusing what a tariff cannot express."""

import json
import warnings
from collections.abc import Collection
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from foundry.files.text import read_text
from foundry.files.urdb.fields import CONVERTERS, LOOKBACK_MONTHS, InexpressibleError, Rate, is_set
from foundry.model.errors import Fault, InputError, ReadingNote, flag
from foundry.model.tariff import Tariff

_MAX_BYTES = 20_000_000
_STRUCTURES = ("energyratestructure", "flatdemandstructure", "demandratestructure")
_UNSUPPORTED = {
    "coincidentratestructure": "a charge on demand at the grid's own peak",
}
_MALFORMED = (KeyError, IndexError, TypeError, ValueError, AttributeError, OverflowError)
_FREE_TEXT = ("description", "basicinformationcomments", "energycomments", "demandcomments")
_ELIGIBILITY = ("peakkwcapacitymin", "peakkwcapacitymax", "peakkwhusagemin", "peakkwhusagemax")
_TIMED = ("energy", "demand")
_FREE_TEXT_LISTS = ("energyattrs", "demandattrs", "fixedattrs")


def import_urdb(path: str | PathLike[str], without: Collection[str] = ()) -> Tariff:
    """The tariff in a URDB JSON file. `without` names fields to leave out on purpose."""
    path = Path(path)
    rate = _only_rate(path)
    left_out = [name for name in without if rate.pop(name, None) is not None]
    refused = {name: what for name, what in _UNSUPPORTED.items() if is_set(rate.get(name))}
    keys: dict[str, Any] = {"currency": "USD", "overrun": []}
    faults = []
    for name, convert in CONVERTERS.items():
        try:
            if is_set(rate.get(name)):
                convert(rate, keys)
        except InexpressibleError as what:
            refused[name] = str(what)
        except _MALFORMED as error:
            cause = f"is malformed, or its schedule is ({type(error).__name__}: {error})"
            faults.append(Fault(cause, "Download it again.", str(path), key=(name,)))
    faults += [_refusal(path, name, what) for name, what in refused.items()]
    try:
        tariff = Tariff.model_validate(keys)
    except ValidationError as error:
        for found in error.errors():
            cause = f"gives an impossible {(found['loc'] or ['tariff'])[-1]}: {found['msg']}"
            faults.append(Fault(cause, "Check the rate.", str(path)))
    if faults:
        raise InputError(*dict.fromkeys(faults))
    for note in _notes(rate, tariff, left_out):
        warnings.warn(f"{path.name}: {note}", ReadingNote, stacklevel=2)
    return tariff


def _refusal(path: Path, name: str, what: str) -> Fault:
    remedy = "To bill without this field, give " + flag("without", name) + "."
    return Fault(f"a tariff cannot express {what}", remedy, str(path), key=(name,))


def _only_rate(path: Path) -> Rate:
    try:
        document = json.loads(read_text(path, _MAX_BYTES))
        if isinstance(document, str):  # saved as a string that holds the JSON
            document = json.loads(document)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        cause, line = f"is not JSON ({error})", getattr(error, "lineno", None)
        raise InputError(Fault(cause, "Download it again.", str(path), line)) from None
    rates = document.get("items", [document]) if isinstance(document, dict) else document
    if isinstance(rates, list) and len(rates) > 1:
        raise InputError(Fault(f"holds {len(rates)} rates", "Keep one under items.", str(path)))
    if isinstance(rates, list) and rates and isinstance(rates[0], dict):
        rate = {name.lower(): value for name, value in rates[0].items()}
        if any(name in rate for name in _STRUCTURES):
            return rate
    cause = f"is not a URDB rate: it has none of {', '.join(_STRUCTURES)}"
    raise InputError(Fault(cause, "Ask OpenEI's API for it with detail=full.", str(path)))


def _notes(rate: Rate, tariff: Tariff, left_out: list[str]) -> list[str]:
    notes = [f"Left out {name}, as asked: the real bill differs by it." for name in left_out]
    if tariff.valid_until:
        ended = "has ended" if tariff.valid_until < date.today() else "ends"
        notes.append(
            f"The rate {ended}: its last day is {tariff.valid_until}. Look for a later one."
        )
    if rate.get("approved") is False:
        notes.append("The database has not approved this rate. Check it against your bill.")
    if (country := rate.get("country") or "USA") != "USA":
        notes.append(f"The rate is for {country}, and names no currency. Set tariff.currency.")
    if bounds := [f"{name} {rate[name]}" for name in _ELIGIBILITY if is_set(rate.get(name))]:
        notes.append(f"The rate is for sites within {', '.join(bounds)}.")
    if "'sell'" in str(rate.get("energyratestructure")):
        notes.append("Its prices for selling are not used: negative load earns the energy price.")
    if any(rate.get(f"{k}weekdayschedule") != rate.get(f"{k}weekendschedule") for k in _TIMED):
        notes.append("A rate lists no holidays. If yours are off-peak, set tariff.holidays.")
    if not rate.get("demandwindow"):
        notes.append("Assumed 15-minute demand intervals: the rate has no demandwindow.")
    ratchet = rate.get("lookbackpercent") or is_set(rate.get("demandratchetpercentage"))
    if ratchet and not rate.get("lookbackrange"):
        notes.append(f"Assumed that the ratchet looks back {LOOKBACK_MONTHS} months.")
    if texts := [name for name in (*_FREE_TEXT, *_FREE_TEXT_LISTS) if rate.get(name)]:
        notes.append(f"Any terms written as text are not billed. Read {', '.join(texts)}.")
    return notes
