"""The headings under which order books give a job's keys."""

SYNONYMS = {  # without spaces, accents or punctuation
    "id": "job jobid heat heatid heatno order orderid orderno ordernumber workorder auftrag "
    "auftragsnummer coulee colada",
    "energy_kwh": "energy kwh energie energiekwh energia energiakwh",
    "alloy": "grade material legierung werkstoff alliage aleacion",
    "tonnes": "t tonne tonnage tonnen toneladas weightt masst",
    "load_min": "loading loadingmin loadminutes loadtimemin loadingtimemin",
    "unload_min": "unloading unloadingmin unloadminutes unloadtimemin unloadingtimemin",
    "release": "releasedate releasetime earliest earlieststart freigabe",
    "due": "duedate duetime deadline termin liefertermin echeance vencimiento",
    "furnaces": "furnace allowedfurnaces ofen oefen four fours horno hornos",
    "min_kw": "minpower minpowerkw",
    "max_kw": "maxpower maxpowerkw",
    "max_hold_min": "maxhold maxholdminutes maxholdingmin",
    "after": "predecessor predecessors vorganger",
    "weight": "",
    "tap_from": "tapafter earliesttap tapearliest",
    "line": "lines mouldingline moldingline castingline linie ligne linea",
}
KEYS = {
    name: key for key, names in SYNONYMS.items() for name in (key.replace("_", ""), *names.split())
}
# The other units that a key may be given in, with the factor to its own.
FACTORS = {
    "tonnes": {"t": 1.0, "kg": 1e-3, "kgs": 1e-3, "lb": 0.45359237e-3, "lbs": 0.45359237e-3},
    "energy_kwh": {"kwh": 1.0, "mwh": 1e3},
}
_MEASURES = {
    "tonnes": "weight mass charge chargeweight heatweight meltweight quantity qty metal gewicht "
    "masse menge poids peso",
    "energy_kwh": "energy energie energia",
}
KEYS |= {
    name + unit: key
    for key, units in FACTORS.items()
    for name in ("", *_MEASURES[key].split(), *(f"{n}in" for n in _MEASURES[key].split()))
    for unit in units
}
