"""What every part of resolving needs: the scenario, its calendar, and the faults so far."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime

from foundry.model import clock
from foundry.model.calendar import Calendar
from foundry.model.castings import Heat
from foundry.model.day import Window
from foundry.model.errors import Fault, InputError
from foundry.model.scenario import MAX_HORIZON_DAYS, Scenario, Span
from foundry.model.schedule import Schedule


def seconds(minutes: float) -> int:
    return round(minutes * 60)


class Context:
    def __init__(
        self,
        scenario: Scenario,
        record: Schedule,
        line_order: Sequence[str] = (),
        heats: Sequence[Heat] | None = None,
    ) -> None:
        self.heats = heats
        self.scenario, self.record, self.line_order = scenario, record, line_order
        self.faults: list[Fault] = []
        self.notes: list[str] = []
        self.interval_s = scenario.tariff.interval_min * 60
        zone = clock.zone_named(scenario.horizon.timezone)
        with self.noting("horizon"):
            start_s = clock.epoch_s(scenario.horizon.start, zone)
            local = datetime.fromtimestamp(start_s, zone)
            into_interval_s = (local.minute * 60 + local.second) % self.interval_s
            self.calendar = Calendar(zone, start_s - into_interval_s, into_interval_s)
            self.end_s = self.calendar.first(scenario.horizon.end, into_interval_s + 1)
            if self.end_s <= into_interval_s:
                raise ValueError("the end is not after the start. Correct one of them.")
            if self.end_s - into_interval_s > MAX_HORIZON_DAYS * clock.DAY_S + 3600:
                raise ValueError(f"it is past the limit of {MAX_HORIZON_DAYS} days. Shorten it.")
        self.stop_at_faults()

    @property
    def replanned_s(self) -> float:
        return self.at_s(at) if (at := self.record.replanned_at) else -math.inf

    def at_s(self, moment: datetime) -> int:
        aware = moment if moment.tzinfo else moment.replace(tzinfo=self.calendar.zone)
        return round(aware.timestamp()) - self.calendar.origin_s

    @contextmanager
    def noting(self, *key: str | int) -> Iterator[None]:
        """Note a ValueError as a fault at `key`, and go on."""
        try:
            yield
        except ValueError as error:
            self.faults.append(Fault(str(error), key=key))

    def stop_at_faults(self) -> None:
        if self.faults:
            # The jobs that one template makes share their faults.
            first = {fault.key: fault for fault in reversed(self.faults)}
            raise InputError(*(f for f in self.faults if "heats" not in f.key or f is first[f.key]))

    def windows(self, spans: tuple[Span, ...], until_s: int, *key: str | int) -> list[Window]:
        windows: list[Window] = []
        for number, span in enumerate(spans):
            with self.noting(*key, number):
                windows += self.calendar.occurrences(span, until_s)
        return windows
