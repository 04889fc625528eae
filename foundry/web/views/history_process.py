"""The process that reviews, learns or backtests. Each takes long, and the first two need SciPy.

It is given a folder with request.json, prints its progress, and leaves result.json there.
"""

import json
import os
import sys
import threading
from functools import partial
from pathlib import Path
from typing import IO, Any

from foundry import FoundryError
from foundry.files.atomic import write_files, writing
from foundry.files.fault_log import logged
from foundry.processes import parents_pipe
from foundry.web.editing.draft import table_options
from foundry.web.editing.learnt import changes_of
from foundry.web.requests import DayName, HistoryRequest, Upload
from foundry.web.store.folder import Folder
from foundry.web.store.versions import SCENARIO, SCHEDULE, Versions
from foundry.web.wording import for_the_page, html_for_the_page, noting, refused
from foundry.web.wording.labels import label_of

Json = dict[str, Any]
REQUEST, RESULT = "request.json", "result.json"


def work(folder: Folder, request: HistoryRequest, home: Path) -> Json:
    def table(upload: Upload) -> Json:
        return table_options(upload.options) | {"file": folder.kept(upload.id)}

    log, meter = table(request.log), table(request.meter) if request.meter else None
    plant = folder.scenario(request.source)
    if request.kind == "learn":
        return _learnt(plant, log, meter, home)
    if request.kind == "review":
        from foundry.api.review import review

        day = DayName.model_validate({"source": request.source, "date": request.date})
        version = Versions(folder, day).path(request.version)
        review(version / SCENARIO, version / SCHEDULE, log, meter).write(home)
        return {"page": "review.html"}
    if meter is None:
        raise refused("A backtest needs the meter's export too", "Drop it in.")
    from foundry.api.backtest import backtest

    tell = partial(print, flush=True)
    shift_min, limit_s = request.shift_min, request.seconds
    backtest(plant, log, meter, home, shift_min=shift_min, time_limit_s=limit_s, progress=tell)
    return {"page": "report.html"}


def _learnt(plant: Path, log: Json, meter: Json | None, home: Path) -> Json:
    from foundry.api.learn import learn
    from foundry.files.scenario import load_scenario
    from foundry.history.scenario_keys import keys_of
    from foundry.report.history.learn import learn_page

    learnt = learn(scenario := load_scenario(plant), log, meter)
    old, new = keys_of(scenario), keys_of(learnt.scenario)
    write_files(home, {"report.html": learn_page(learnt.facts)})
    figures = [
        row
        | {"label": label_of(row["key"]), "remark": for_the_page(finding.remark)}
        | {"changes": changes_of(row["key"], row["of"], old, new) if row["learnt"] else []}
        for row, finding in zip(learnt.facts.figure_rows(), learnt.facts.findings, strict=True)
    ]
    return {"page": "report.html", "figures": figures}


def _result(home: Path) -> Json:
    folder = Folder(home.parents[2])
    try:
        with noting():
            found = work(
                folder, HistoryRequest.model_validate_json((home / REQUEST).read_bytes()), home
            )
    except FoundryError as error:
        return {"error": folder.said(for_the_page(error))}
    except Exception as fault:
        return {"error": logged(fault)}
    page = (home / found["page"]).read_text("utf-8")
    write_files(home, {found["page"]: html_for_the_page(page)})
    return found


def _end_with(pipe: IO[bytes]) -> None:
    pipe.read()
    with writing:
        os._exit(0)  # it is stopped, or the server is gone


if __name__ == "__main__":
    threading.Thread(target=_end_with, args=(parents_pipe(),), daemon=True).start()
    write_files(own := Path(sys.argv[1]), {RESULT: json.dumps(_result(own), default=float)})
    os._exit(0)  # the thread above is reading, and would hold up the end
