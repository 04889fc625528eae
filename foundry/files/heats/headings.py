"""What a heat log's headings mean. A time's heading names a stage and one of its ends."""

import re
from functools import lru_cache

from foundry.files.tables.grid import words_of
from foundry.files.tables.headings import END, START, spaced
from foundry.model.heat_log import TIMES

KEYS = (
    *("job", "furnace", "alloy", "tonnes", *TIMES, "melt_kwh", "hold_kwh"),
    *("date", "end_date", "start", "end", "duration", "kwh_per_t", "kwh_start", "kwh_end"),
)
TONNES_PER = {"kg": 1e-3, "kgs": 1e-3, "lb": 0.45359237e-3, "lbs": 0.45359237e-3, "mt": 1.0}
TONNES_PER |= dict.fromkeys(("t", "to", "ton", "tons", "tonne", "tonnes", "tonnen"), 1.0)
KWH_PER = {"kwh": 1.0, "mwh": 1e3, "wh": 1e-3}

# In English, German, French, Spanish, Italian, Portuguese, Polish, Czech, Turkish and Dutch,
# without accents. A stem of five letters or more also counts inside a word, as in Abstichbeginn.
_STEMS = {
    "load": "load loading charge charging charged chargier beschick einsatz enfourn carga carica "
    "carreg zaladun vsazk sarj laden",
    "melt": "melt melting power schmelz leistung fusion fusione fusao chauffe topien wytop wytopu "
    "taveni tavby ergitme smelt",
    "unload": "unload tap taps tapping tapped tapout pour pouring poured abstich abguss ausguss "
    "abgiess entleer coulee vidange colada vaciado sangrado spillat colata vazamento spust spustu "
    "discharg odpich odpichu dokum aftap",
    "begins": "start started begin anfang inicio inizio poczatek zacatek baslangic baslama on ein",
    "ends": "ende ended finish finished stop stopped complete fertig final fim koniec konec bitis "
    "off aus",
    "date": "date day datum tag fecha data dia jour tarih",
    "clock": "time zeit heure hora ora godzina cas saat saati tijd",
    "duration": "duration dauer duree duracion durata duracao trwania doba sure suresi duur min "
    "mins minutes minuten",
    "energy": "kwh mwh wh energ enerji consum consom verbrauch zuzycie spotreba tuketim units",
    "reading": "reading stand zahler zaehler index lectura lettura counter meter",
    "first": "initial opening before vorher",
    "last": "closing after nachher",
    "hold": "hold holding warmhalt maintien mantenim",
    "mass": "tonnage tonelad tonnell weight wt mass masse massa masa gewicht menge poids peso waga "
    "hmotnost agirlik quantity qty",
    "furnace": "furnace fce furn ofen tiegel crucible four horno forno piec pec ocak firin oven",
    "alloy": "alloy grade material materiau werkstoff legier sorte qualit alliage nuance aleacion "
    "calidad lega liga gatunek jakost alasim malzeme metal iron",
    "job": "job heat batch charge melt schmelze coulee colada colata corrida fusion wytop wytopu "
    "tavba tavby dokum auftrag order",
    "number": "id no nr n number nummer numero num cislo",
    "other": "temp temperat c cost kosten price operator due status kw tardiness slow planned plan "
    "target soll shift schicht delay remark lining",
}


@lru_cache(maxsize=1024)
def key_of(heading: str) -> str | None:
    """The key that a heading gives, if any."""
    words = words_in(heading)
    if (name := "_".join(words)) in KEYS:
        return name

    def has(kind: str) -> bool:
        return any(
            stem == word or (len(stem) > 4 and stem in word)
            for stem in _STEMS[kind].split()
            for word in words
        )

    if has("other") or name == "tap_from":
        return None
    per_tonne = has("energy") and not TONNES_PER.keys().isdisjoint(words[1:]) and "to" not in words
    if per_tonne or (has("energy") and ("specific" in words or "spez" in name)):
        return "kwh_per_t"
    begins = has("begins") or not START.isdisjoint(words)
    ends = has("ends") or not END.isdisjoint(words) or any(w.endswith("ende") for w in words)
    if has("energy") or has("reading"):
        if (begins or has("first")) != (ends or has("last")):
            return "kwh_start" if begins or has("first") else "kwh_end"
        return None if has("reading") else "hold_kwh" if has("hold") else "melt_kwh"
    if has("mass") or not (TONNES_PER.keys() - {"to"}).isdisjoint(words):
        return "tonnes"
    stage = next((stage for stage in ("unload", "melt", "load") if has(stage)), None)
    if (has("duration") and begins == ends) or name == "tap_to_tap":
        return "duration" if stage in (None, "melt") and not has("hold") else None
    if has("hold"):
        return None
    if has("date") and not has("clock") and not stage:
        return "end_date" if ends else "date"
    if begins != ends:
        side = "start" if begins else "end"
        return f"{stage}_{side}" if stage else side
    if has("furnace"):
        return "furnace"
    if has("alloy"):
        return "alloy"
    if has("date"):
        return "date"
    if has("job") and (has("number") or len(words) == 1) and not name.endswith("zeit"):
        return "job"
    if stage == "unload":  # the one time that is written down of a tapping
        return "unload_end" if "tapped" in words else "unload_start"
    if stage and has("clock"):
        return f"{stage}_start"
    return "job" if has("number") and len(words) == 1 else None


def words_in(heading: str) -> list[str]:
    """As `words_of`, with HeatNo as two words, and kWh as one."""
    text = heading.replace("ı", "i").replace("ł", "l").replace("#", " no")  # noqa: RUF001
    return words_of(re.sub(r"(?i)\b([km]) ?w[ .-]?h\b", r"\1Wh", spaced(text)))
