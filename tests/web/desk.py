"""The small day's versions, changed without a server."""

from threading import Event

import foundry
from foundry.web.proposing import propose
from foundry.web.requests import DayName, Request
from foundry.web.store.folder import Folder
from foundry.web.store.versions import Versions
from tests.web.plant import DATE, DAY, at, make_folder


class Desk(Versions):
    def __init__(self, root, text=DAY, date=DATE):
        if not root.exists():
            (make_folder(root) / "day.yaml").write_text(text)
        super().__init__(Folder(root), DayName(source="day.yaml", date=date))

    def request(self, *events, now=None, **more):
        asked = {"day": self.day, "base": self.latest, "events": events, "seconds": 1, **more}
        return Request.model_validate(asked | {"now_s": now and at(now)})

    def propose(self, *events, **more):
        return propose(self.folder.root, self.request(*events, **more), lambda news: None, Event())

    def change(self, *events, **more):
        """Returns the new version's schedule, and its jobs by id."""
        path = self.path(self.accept(self.propose(*events, **more), self.latest))
        assert foundry.check(path / "scenario.yaml", path / "schedule.json").valid
        schedule = foundry.load_schedule(path / "schedule.json")
        return schedule, {job.id: job for job in schedule.jobs}
