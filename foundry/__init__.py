"""Furnace schedules and power overrun costs for foundries.

    import foundry
    plan = foundry.plan("scenario.yaml")
    plan.write("out")

Solvers and other heavy libraries load when they are first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from foundry.api.assess import Assessment as Assessment
    from foundry.api.assess import assess as assess
    from foundry.api.backtest import Backtest as Backtest
    from foundry.api.backtest import backtest as backtest
    from foundry.api.check import check as check
    from foundry.api.learn import Learning as Learning
    from foundry.api.learn import learn as learn
    from foundry.api.plan import Plan as Plan
    from foundry.api.plan import plan as plan
    from foundry.api.replan import replan as replan
    from foundry.api.review import Review as Review
    from foundry.api.review import review as review
    from foundry.api.simulate import Simulation as Simulation
    from foundry.api.simulate import simulate as simulate
    from foundry.api.sweep import Sweep as Sweep
    from foundry.api.sweep import sweep as sweep
    from foundry.files.scenario import load_scenario as load_scenario
    from foundry.files.scenario import load_tariff as load_tariff
    from foundry.files.schedule import load_schedule as load_schedule
    from foundry.model.errors import FoundryError as FoundryError
    from foundry.model.errors import ImpossibleError as ImpossibleError
    from foundry.model.errors import InputError as InputError
    from foundry.model.errors import InternalError as InternalError
    from foundry.model.errors import NothingFoundError as NothingFoundError
    from foundry.model.errors import ReadingNote as ReadingNote
    from foundry.model.progress import Progress as Progress
    from foundry.model.scenario import Scenario as Scenario
    from foundry.model.schedule import Schedule as Schedule

_HOMES = {
    "load_scenario": "files.scenario",
    "load_tariff": "files.scenario",
    "load_schedule": "files.schedule",
    "FoundryError": "model.errors",
    "ImpossibleError": "model.errors",
    "InputError": "model.errors",
    "InternalError": "model.errors",
    "Progress": "model.progress",
    "NothingFoundError": "model.errors",
    "ReadingNote": "model.errors",
    "Scenario": "model.scenario",
    "Schedule": "model.schedule",
    "check": "api.check",
    "plan": "api.plan",
    "replan": "api.replan",
    "Plan": "api.plan",
    "simulate": "api.simulate",
    "Simulation": "api.simulate",
    "assess": "api.assess",
    "Assessment": "api.assess",
    "sweep": "api.sweep",
    "Sweep": "api.sweep",
    "review": "api.review",
    "Review": "api.review",
    "learn": "api.learn",
    "Learning": "api.learn",
    "backtest": "api.backtest",
    "Backtest": "api.backtest",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'foundry' has no attribute '{name}'")
    return getattr(import_module(f"foundry.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
