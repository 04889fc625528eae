"""A heat log as a scenario's `actuals`."""

from typing import Any

from foundry.files.heats.log import read_log
from foundry.model.actuals import Actual
from foundry.model.clock import DAY_S, epoch_s, next_occurrence_s
from foundry.model.errors import Fault, InputError
from foundry.model.heat_log import HeatLog, HeatLogFile, LoggedActual, LoggedHeat, log_key
from foundry.model.scenario import Job, Scenario


def with_actuals(scenario: Scenario, given: Any, spec: HeatLogFile) -> tuple[Scenario, list[str]]:
    """The log may go on over other days. Returns what was assumed, too."""
    log = read_log(given, spec, scenario, one_day=True)
    if "job" not in log.columns:
        remedy = "Add a column of the scenario's ids, or name it with "
        remedy += log_key("columns", "{HEADING: job}") + "."
        raise InputError(Fault("no column says which job each heat is", remedy, log.name))
    start_s = epoch_s(scenario.horizon.start, log.zone)
    end_s = next_occurrence_s(scenario.horizon.end, log.zone, start_s + 1)
    jobs, notes = {job.id: job for job in scenario.jobs}, list(log.notes)
    found: dict[str, Actual] = {}
    for heat in sorted((heat for heat in log.heats if heat.known_s), key=lambda h: h.known_s[0]):
        first_s, job = heat.known_s[0], jobs.get(heat.id or "")
        overtime = job and job.id not in found and end_s <= first_s < end_s + DAY_S / 4
        if not (start_s <= first_s < end_s or overtime):
            continue
        if heat.fault or not heat.id:
            notes.append(f"Left out line {heat.line}: {heat.fault or 'it names no job'}.")
        elif heat.id in found:
            remedy = "Keep one row. Report a heat that was cut short in the scenario, as `stopped`."
            raise InputError(Fault(f"{heat.id} is logged twice", remedy, heat.file, heat.line))
        else:
            found[heat.id] = _actual(log, heat, job or Job(id=heat.id), start_s)
    notes += [f"Left out line {h.line}: {h.fault}." for h in log.heats if h.fault and not h.known_s]
    notes.append(f"Of its {len(log.heats):,} rows, {len(found):,} are heats of this horizon.")
    return scenario.model_copy(update={"actuals": tuple(found.values())}), notes


def _actual(log: HeatLog, heat: LoggedHeat, job: Job, start_s: int) -> Actual:
    """Where the log has no column for a task's outer end, the task takes the job's own time."""
    loading_s, loaded_s, melting_s, melted_s, unloading_s, tapped_s = heat.times_s
    if loading_s is None and (ready_s := loaded_s or melting_s):
        loading_s = max(ready_s - 60 * job.load_min, start_s)
    if not log.columns.keys() & {"unload_end", "end"}:
        ready_s = unloading_s if "unload_start" in log.columns else melted_s
        tapped_s = tapped_s or (ready_s and ready_s + 60 * job.unload_min)
    told = {
        "started": loading_s and log.moment(loading_s),
        "tapped": tapped_s and log.moment(tapped_s),
        "furnace": heat.furnace,
        "delivered_kwh": heat.melt_kwh,
    }
    return LoggedActual.model_validate({"job": job.id} | {key: v for key, v in told.items() if v})
