"""What the words of a heading say, in the languages that exports come in."""

import re
from functools import lru_cache
from typing import Literal

from foundry.files.tables.grid import words_of


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


START = _words(
    "start starting begin beginning from ab von beginn debut inicio desde inizio van fra"
)
END = _words("end ending to until bis ende fin hasta fine tot slut slutt eind einde til till")
PERIOD = _words("hour period stunde heure hora periodo periode ora he hr sp godzina uur")
QUARTER = _words("interval quarter viertelstunde cuarto")
TIME = _words(
    "date time timestamp datetime datum zeit zeitstempel fecha horodate epoch unix start end"
)
ZONE = _words("zone timezone zeitzone tz offset")
TOTAL = _words("total totals sum summe gesamt subtotal tagessumme totaal totale somme suma")
REGISTER = _words(
    "cumulative cumulated accumulated counter index odometer zahlerstand zaehlerstand meterstand "
    "kumuliert cumul acumulado"
)
ID = _words(
    "id no nr number nummer serial mprn mpan ean nmi cups pod prm pdl account anlagennummer "
    "zaehlpunkt zahlpunkt zahlernummer zaehlernummer kundennummer code postcode zip unnamed"
)
SERIES = _words("meter channel zahler kanal node compteur contador furnace ofen")
FLAG = _words(
    "status quality flag dst repeated estimated estado qualitat validatiestatus remark version"
)
# Columns of numbers that are neither a load nor a price.
OTHER = FLAG | _words(
    "voltage volt volts spannung tension current amps ampere hz frequency frequenz pf cos phi "
    "factor temperature temperatur temp humidity co2 year month day weekday week minute minutes "
    "duration length jahr monat"
)
# In kW or kWh, but not the electricity that was drawn.
NOT_DRAWN = _words(
    "gas erdgas gaz fernwarme steam dampf vapeur thermal thermisch forecast prognose prevision "
    "limit contracted subscribed souscrite contratada setpoint sollwert threshold"
)
INTRADAY = _words("intraday intradiario infrajournalier")
COST = _words("cost costs kosten cout coste amount betrag price preis prix precio")
EXTREME = _words("max min maximum minimum")
# Either way by themselves, but export beside a column that says import.
SUPPLIED = _words("lieferung abgabe production produktion")
ISSUED = _words("revision updated modified created issued published")
REACTIVE = _words("reactive reactiva reattiva blindleistung blindarbeit inductief capacitief")
LEADING = _words("leading lead capacitive kapazitiv capacitief capacitiva")
_IMPORT = _words(
    "import imported delivered offtake afname bezug netzbezug verbrauch consumption consumo "
    "consommation soutirage levering verbruik pobrana prelievo"
)
_EXPORT = _words(
    "export exported received injection injectie einspeisung uberschuss teruglevering generation "
    "erzeugung excedentes vertida oddana immissione solar pv "
    "returned injecao surplus ruckspeisung rucklieferung"
)
OBIS = re.compile(r"(?<![\d.])([1-9]|10)\.(?:[4589]|29)\.\d(?!\d)")
_OBIS_DRAWN = ("1", "3", "5", "6", "9")  # active, reactive, its two quadrants, and apparent

Direction = Literal["import", "export", ""]


def spaced(heading: str) -> str:
    """HourUTC as Hour UTC, and VoltageL1 as Voltage L1."""
    return re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})|_", " ", heading)


@lru_cache(maxsize=4096)
def _words_in(heading: str) -> frozenset[str]:
    return frozenset((*words_of(heading), *words_of(spaced(heading))))


def says(heading: str, words: frozenset[str]) -> bool:
    return not words.isdisjoint(_words_in(heading))


def direction(text: str) -> Direction:
    """Whether the text names power from the grid, or to it."""
    if obis := OBIS.search(text):
        return "import" if obis[1] in _OBIS_DRAWN else "export"
    if says(text, _EXPORT):
        return "export"
    return "import" if says(text, _IMPORT) else ""
