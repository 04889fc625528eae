"""Furnace schedules and power overrun costs for foundries.

    import foundry
    plan = foundry.plan("scenario.yaml")
    plan.write("out")

Solvers and other heavy libraries load when they are first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from foundry.files.scenario import load_scenario as load_scenario
    from foundry.files.scenario import load_tariff as load_tariff
    from foundry.files.schedule import load_schedule as load_schedule
    from foundry.model.errors import FoundryError as FoundryError
    from foundry.model.errors import ImpossibleError as ImpossibleError
    from foundry.model.errors import InputError as InputError
    from foundry.model.errors import InternalError as InternalError
    from foundry.model.errors import NothingFoundError as NothingFoundError
    from foundry.model.errors import ReadingNote as ReadingNote
    from foundry.model.history import Progress as Progress
    from foundry.model.scenario import Scenario as Scenario
    from foundry.model.schedule import Schedule as Schedule
    from foundry.studies.assess import Assessment as Assessment
    from foundry.studies.assess import assess as assess
    from foundry.studies.check import check as check
    from foundry.studies.plan import plan as plan
    from foundry.studies.replanning.replan import replan as replan
    from foundry.studies.result import Plan as Plan
    from foundry.studies.simulate import Simulation as Simulation
    from foundry.studies.simulate import simulate as simulate
    from foundry.studies.sweeping.sweep import Sweep as Sweep
    from foundry.studies.sweeping.sweep import sweep as sweep

_HOMES = {
    "load_scenario": "files.scenario",
    "load_tariff": "files.scenario",
    "load_schedule": "files.schedule",
    "FoundryError": "model.errors",
    "ImpossibleError": "model.errors",
    "InputError": "model.errors",
    "InternalError": "model.errors",
    "Progress": "model.history",
    "NothingFoundError": "model.errors",
    "ReadingNote": "model.errors",
    "Scenario": "model.scenario",
    "Schedule": "model.schedule",
    "check": "studies.check",
    "plan": "studies.plan",
    "replan": "studies.replanning.replan",
    "Plan": "studies.result",
    "simulate": "studies.simulate",
    "Simulation": "studies.simulate",
    "assess": "studies.assess",
    "Assessment": "studies.assess",
    "sweep": "studies.sweeping.sweep",
    "Sweep": "studies.sweeping.sweep",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'foundry' has no attribute '{name}'")
    return getattr(import_module(f"foundry.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
