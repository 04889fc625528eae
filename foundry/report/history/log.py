"""How a heat log was read, for `foundry inspect`."""

from collections import Counter
from typing import Any

from foundry.model.heat_log import HeatLog
from foundry.report.words import listing, number


def log_summary(log: HeatLog) -> dict[str, Any]:
    """What `foundry inspect --json` prints of a heat log."""
    whole = [heat for heat in log.heats if not heat.flaw]
    times_s = [at_s for heat in whole for at_s in heat.known_s]
    return {
        "kind": "heat-log",
        "heats": len(whole),
        "start": log.moment(min(times_s)).isoformat() if whole else None,
        "end": log.moment(max(times_s)).isoformat() if whole else None,
        "timezone": log.zone.key,
        "columns": log.columns,
        "furnaces": dict(Counter(heat.furnace for heat in whole if heat.furnace)),
        "alloys": dict(Counter(heat.alloy for heat in whole if heat.alloy)),
        "tonnes": round(sum(heat.tonnes or 0 for heat in whole), 3),
        "energy_kwh": round(sum(heat.melt_kwh or 0 for heat in whole), 2),
        "left_out": [heat.left_out(heat.flaw) for heat in log.heats if heat.flaw],
        "notes": list(map(str, log.notes)),
    }


def log_text(log: HeatLog) -> str:
    summary = log_summary(log)

    def counts(key: str) -> str:
        return (
            listing([f"{name} ({count:,})" for name, count in summary[key].items()]) or "not named"
        )

    lines = [
        ("Heat log", f"{summary['heats']:,} heats"),
        ("From", summary["start"]),
        ("To", summary["end"]),
        ("Furnaces", counts("furnaces")),
        ("Alloys", counts("alloys")),
        ("In all", f"{number(summary['tonnes'], 1)} t, {number(summary['energy_kwh'])} kWh"),
        *(("Column", f"'{heading}' as {key}") for key, heading in log.columns.items()),
        *(("Left out", f"line {r['line']}: {r['reason']}") for r in summary["left_out"][:20]),
        *(("Note", note) for note in summary["notes"]),
    ]
    return "\n".join(f"{label:<10} {text}" for label, text in lines)
