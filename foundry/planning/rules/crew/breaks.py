"""Each break is taken whole, inside its window. They are the first breaks."""

from foundry.model.day import Day
from foundry.planning.problem.constraints import Origin
from foundry.planning.rules.builder import Builder, listed
from foundry.planning.rules.crew.operators import resource_of


def add(day: Day, constraints: Builder) -> None:
    windows = {(pause.earliest_s, pause.latest_end_s) for pause in day.breaks}
    in_words = {window: listed(day, [window]) for window in windows}
    for number, pause in enumerate(day.breaks):
        window = (pause.earliest_s, pause.latest_end_s)
        text = f"{day.operators[pause.operator].id} takes a break of {pause.length_s / 60:g} min"
        origin = Origin(f"breaks[{number}]", f"{text} in {in_words[window]}")
        constraints.add_break(window, pause.length_s, (resource_of(day, pause.operator),), origin)
