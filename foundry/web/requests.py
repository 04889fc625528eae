"""What the page may ask for. Times are UTC epoch seconds, and none of these names a path."""

from datetime import date
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from foundry.model.fields import Frozen
from foundry.model.scenario import FurnaceState

MOST_SECONDS = 3600
Text = Annotated[str, Field(max_length=1000)]
Epoch = Annotated[int, Field(gt=40_000_000, lt=7_000_000_000)]
Row = dict[Text, Any]  # a job's keys, as typed


class DayName(Frozen):
    source: Text
    """A scenario of the folder."""
    date: Annotated[date, Field(ge=date(1971, 1, 2), le=date(2199, 1, 1))]


class Upload(Frozen):
    id: Text
    options: dict[Text, Text] = Field(default_factory=dict)
    """Keys of a table file, such as `column`."""


class Draft(Frozen):
    """Edits to a day's jobs and prices."""

    anew: bool = False
    """Start from the scenario's file again, and not from the latest version."""
    orders: Upload | None = None
    prices: Upload | None = None
    jobs: tuple[Row, ...] | None = None
    """In place of the scenario's, and of those in `orders`."""
    castings: tuple[Row, ...] | None = None
    """Likewise for its casting orders."""
    cells: dict[Text, Text] = Field(default_factory=dict)
    """Corrections to the book that are not read yet, by "row,column"."""
    states: dict[Text, FurnaceState] = Field(default_factory=dict)
    """By furnace, how it is at the day's start."""
    controller_kw: Text | None = None
    """The demand controller's setting; empty for the plan to choose it, or `none`."""
    on_time_percent: Text | None = None


class Saving(Frozen):
    """A tab's draft, for the server to keep."""

    model_config = ConfigDict(defer_build=False)

    day: DayName
    base: int
    draft: Draft
    tab: Annotated[Text, Field(min_length=1)]
    seen: int
    """The last revision that it had from the server."""
    revision: int
    undo_as: Text = ""
    """What is being done, if the draft that it replaces is to be kept for an undo."""


class Told(Frozen):
    told_s: Epoch | None = None
    """When it was told, once a later change is added to its proposal."""


class Move(Told):
    kind: Literal["move"]
    job: Text
    furnace: Text
    start_s: Epoch


class Unpin(Told):
    kind: Literal["unpin"]
    job: Text


class Down(Told):
    kind: Literal["down"]
    furnace: Text
    from_s: Epoch
    to_s: Epoch | None = None
    kept_kwh: Annotated[float, Field(ge=0)] = 0.0
    corrects: bool = False
    """It takes the place of the last downtime that was reported for this furnace."""


class Back(Told):
    kind: Literal["back"]
    furnace: Text
    at_s: Epoch


class Level(Told):
    kind: Literal["level"]
    line: Text
    level_t: Annotated[float, Field(ge=0)]
    at_s: Epoch | None = None


class Peak(Told):
    kind: Literal["peak"]
    peak_kw: Annotated[float, Field(gt=0)]
    at_s: Epoch | None = None


class Rush(Told):
    kind: Literal["rush"]
    job: Row
    due_s: Epoch


class LateStart(Told):
    kind: Literal["late"]
    job: Text
    start_s: Epoch


class Tapped(Told):
    kind: Literal["tapped"]
    job: Text
    at_s: Epoch
    kwh: Annotated[float, Field(gt=0)] | None = None


class Cancel(Told):
    kind: Literal["cancel"]
    job: Text


class Logged(Told):
    kind: Literal["log"]
    log: Upload


Event = Annotated[
    Move | Unpin | Down | Back | Level | Peak | Rush | LateStart | Tapped | Cancel | Logged,
    Field(discriminator="kind"),
]


class Request(Frozen):
    """A change to a day, which the search turns into a proposal."""

    day: DayName
    base: int
    """The version that it changes; 0 before the first."""
    now_s: Epoch | None = None
    """None: nothing has happened beyond what the version records, or the day has not begun."""
    draft: Draft | None = None
    events: tuple[Event, ...] = ()
    afresh: bool = False
    """Plan with no regard for the version's own plan, if the day has not begun."""
    after_day_before: bool | None = None
    """None: a first plan starts from the day before if there is one, and a later one if it did."""
    back_to: int | None = None
    """Go back to this version, as far as what has happened since allows."""
    robust: bool | None = None
    """None: as the version was planned, or else as the scenario asks."""
    seconds: Annotated[float, Field(ge=1, le=MOST_SECONDS)] | None = None
    """None: as short as gives a fair plan."""

    def on_top_of(self, earlier: "Request") -> "Request":
        """This change, made to a proposal that is not yet accepted."""
        told = (e.model_copy(update={"told_s": e.told_s or earlier.now_s}) for e in earlier.events)
        return self.model_copy(
            update={
                # A second tab does not know the time that the first has set by hand.
                "now_s": max(self.now_s or 0, earlier.now_s or 0) or None,
                "draft": self.draft or earlier.draft,
                "events": (*told, *self.events),
                "afresh": self.afresh or (earlier.afresh and not (self.events or self.draft)),
                "after_day_before": self.after_day_before or earlier.after_day_before,
                "back_to": self.back_to or earlier.back_to,
                "robust": earlier.robust if self.robust is None else self.robust,
            }
        )


class AssessRequest(Frozen):
    model_config = ConfigDict(defer_build=False)  # FastAPI warns of a body that is not built

    meters: Annotated[tuple[Text, ...], Field(min_length=1)]
    """Uploads."""
    tariff: Text
    """A file of the folder, or `preset:NAME`."""
    options: dict[Text, Text] = Field(default_factory=dict)


class HistoryRequest(Frozen):
    """Something to be made of a heat log."""

    model_config = ConfigDict(defer_build=False)

    kind: Literal["review", "learn", "backtest"]
    source: Text
    log: Upload
    meter: Upload | None = None
    date: Text = ""
    version: int = 0
    """With `date`, the plan that a review is of."""
    shift_min: Annotated[float, Field(ge=0, le=240)] = 30
    seconds: Annotated[float, Field(gt=0, le=MOST_SECONDS)] = 4
    """A backtest's search, for each day."""
