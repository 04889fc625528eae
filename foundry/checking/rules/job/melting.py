"""A melt is on one of the job's furnaces, in its range, and ends when its energy is in."""

from foundry.checking.audit import Run
from foundry.checking.rules.findings import SLACK_KW, SLACK_KWH, Findings
from foundry.model.day import Job


def check_melting(found: Findings, run: Run, job: Job, kept_kwh: float) -> None:
    furnace = found.day.furnaces[run.furnace]
    mode = next((mode for mode in job.modes if mode.furnace == run.furnace), None)
    if mode is None:
        allowed = ", ".join(found.day.furnaces[mode.furnace].id for mode in job.modes)
        message = (
            f"is on {furnace.id}, but its furnaces, tonnes, power and pin allow only {allowed}"
        )
        found.add("furnace", message, job.id, run.load[0], settled_s=run.load[0] + 1)
    low_kw, high_kw = (mode or furnace).min_kw, (mode or furnace).max_kw
    for from_s, to_s, kw in run.melt:
        if (off_kw := max(low_kw - kw, kw - high_kw)) > SLACK_KW:
            message = f"{kw:g} kW is {off_kw:.6g} kW outside its range, {low_kw:g} to {high_kw:g}"
            found.add("power", message, job.id, from_s, off_kw, "kW", to_s)
    _check_energy(found, run, furnace.net_kwh(job.energy_kwh, kept_kwh), high_kw)


def _check_energy(found: Findings, run: Run, net_kwh: float, high_kw: float) -> None:
    """What is needed grows with the heat lost, so a surplus on the way must not be lost again."""
    loss_kw, most_kwh = found.day.furnaces[run.furnace].loss_kw, SLACK_KWH + high_kw / 3600
    given_kwh, needed_kwh = 0.0, net_kwh
    early: tuple[float, float] | None = None
    for from_s, to_s, kw in run.melt:
        given_kwh += kw * (to_s - from_s) / 3600
        needed_kwh = net_kwh + loss_kw * (to_s - run.melt_start_s) / 3600
        if early is None and given_kwh - needed_kwh > most_kwh:
            early = to_s, given_kwh - needed_kwh
    surplus_kwh, end_s = given_kwh - needed_kwh, run.melt_end_s
    if not run.melt or not -SLACK_KWH <= surplus_kwh <= most_kwh:
        message = (
            f"gets {given_kwh:.2f} kWh, {abs(surplus_kwh):.2f} kWh "
            f"{'more' if surplus_kwh > 0 else 'less'} than the {needed_kwh:g} it needs"
        )
        found.add("energy", message, run.id, end_s, abs(surplus_kwh), "kWh", end_s)
    elif early:
        message = f"has {early[1]:.2f} kWh more than it needs by then, but its melt goes on"
        found.add("energy", message, run.id, *early, "kWh", early[0])
