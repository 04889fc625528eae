"""The process that searches. It is kept between searches, since it takes seconds to start.

It reads a line of JSON for each request, or STOP. It writes a line for each piece of news, and
ends each request with one that has `proposal` or `error`.
"""

import gc
import json
import os
import queue
import sys
import threading
from pathlib import Path
from typing import IO, Any

from foundry import FoundryError, NothingFoundError
from foundry.files.atomic import writing
from foundry.files.fault_log import logged
from foundry.processes import parents_pipe, without_scipy
from foundry.web.requests import Request
from foundry.web.wording import for_the_page

STOP = "stop"
Requests = queue.SimpleQueue[tuple[str, threading.Event]]


def work(root: Path) -> None:
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a solver prints must not pass for news

    def tell(news: dict[str, Any]) -> None:
        print(json.dumps(news), file=channel, flush=True)

    gc.set_threshold(50_000)  # both as for the command line
    sys.setswitchinterval(0.001)
    requests = Requests()
    threading.Thread(target=_listen, args=(parents_pipe(), requests), daemon=True).start()
    try:
        from foundry.web.proposing import get_ready, propose

        get_ready(lambda: tell({"solver": "compiling"}))
    except (ImportError, OSError) as fault:  # a broken installation, which no new start mends
        tell({"solver": "ready"})
        while requests.get():
            tell({"kind": "fault", "error": logged(fault)})
    gc.freeze()
    tell({"solver": "ready"})
    while True:
        line, cancel = requests.get()
        try:
            tell({"proposal": propose(root, Request.model_validate_json(line), tell, cancel)})
        except FoundryError as error:
            kind = "nothing" if isinstance(error, NothingFoundError) else "refused"
            tell({"kind": kind, "error": for_the_page(error)})
        except Exception as fault:
            tell({"kind": "fault", "error": logged(fault)})


def _listen(pipe: IO[bytes], requests: Requests) -> None:
    cancel = threading.Event()
    for line in pipe:
        if line.strip() == STOP.encode():
            cancel.set()
        else:
            requests.put((line.decode(), cancel := threading.Event()))
    with writing:
        os._exit(0)  # the server is gone, however it ended


if __name__ == "__main__":
    without_scipy()
    work(Path(sys.argv[1]))
