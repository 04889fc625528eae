"""Who gets in, what an upload can reach, and what survives a crash."""

import json
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

import foundry
from foundry.web.guard import Access
from foundry.web.routes import make_app
from foundry.web.searches import Searches
from foundry.web.store.folder import Folder
from tests.web.plant import DATE, DAY, C, Server, make_folder, move, until

MOVE = move(C, "14:00")
# A day whose search does not end by itself for minutes.
ENDLESS = (
    (Path(__file__).parents[2] / "scenarios" / "pipe-plant.yaml")
    .read_text()
    .replace("../config", (Path(__file__).parents[2] / "config").as_posix())
)


@pytest.fixture(scope="module")
def server(compiled, tmp_path_factory):
    with Server(make_folder(tmp_path_factory.mktemp("server") / "days")) as running:
        yield running


def test_the_first_line_is_a_local_address_whose_key_sets_a_cookie(server):
    assert server.address == f"http://127.0.0.1:{server.host.split(':')[1]}/?key={server.key}"
    assert len(server.key) >= 32
    cookie = server.send("GET", "/")[2]["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Strict" in cookie
    headers = {"Cookie": cookie.split(";")[0]}
    assert server.send("GET", "/api/home", headers=headers, key=None)[0] == 200


def test_every_route_needs_the_key_and_the_furnaces_key_only_reads_their_views(server):
    folder = Folder(server.root)
    app = make_app(folder, Access("127.0.0.1", 0, ""), Searches(folder)).app
    routes = [(m.upper(), path) for path, own in app.openapi()["paths"].items() for m in own]
    assert len(routes) > 20
    furnace_key, open_to_furnaces = server.send("GET", "/api/screens")[1]["key"], set()
    for method, path in [*routes, ("GET", "/nowhere")]:
        for key in (None, "wrong", server.key[:-1]):
            assert server.send(method, path, b"", key=key)[0] == 403, path
        if server.send(method, path, b"", key=furnace_key)[0] != 403:
            open_to_furnaces.add(path)
    assert open_to_furnaces == {"/furnace", "/api/floor", "/static/{name}"}


@pytest.mark.parametrize(
    ("header", "value", "status"),
    [
        ("Host", "localhost:{port}", 200),
        ("Host", "elsewhere.test:{port}", 403),
        ("Host", "127.0.0.1:1", 403),
        ("Host", "elsewhere.test@127.0.0.1:{port}", 403),
        ("Origin", "http://127.0.0.1:{port}", 200),
        ("Origin", "http://127.0.0.1:1", 403),
        ("Origin", "http://elsewhere.test", 403),
        ("Origin", "null", 403),
    ],
)
def test_other_hosts_and_origins_are_refused_even_with_the_key(server, header, value, status):
    headers = {header: value.format(port=server.host.split(":")[1])}
    assert server.send("GET", "/api/home", headers=headers)[0] == status


def test_an_upload_lands_in_the_folder_and_replaces_nothing(server):
    outside = set(server.root.parent.iterdir())
    kept = server.send("POST", "/api/uploads", b"id\n", name="../../..\\orders*.csv")[1]["id"]
    assert (server.root / "versions" / "_files" / kept).name == "orders_.csv"
    added = server.send("POST", "/api/uploads", b"name: x", name="../day.yaml", beside="1")[1]
    assert added == {"id": "day (2).yaml"}
    assert (server.root / "day.yaml").read_text() == DAY
    assert set(server.root.parent.iterdir()) == outside


@pytest.mark.parametrize(
    "text",
    [
        "include: [../other.yaml]",
        "include: {outside}",
        "include: [versions/_files/0/table.csv]",
        "include: [rate.json]",
        "jobs: {{file: 'preset:/../../orders.csv'}}",
        "jobs: {{file: ..\\orders.csv}}",
        "tariff: {{energy_price: {{file: [plant/prices.csv, '../*.csv']}}}}",
        "tariff: {{so_far: link/meter.csv}}",
    ],
)
def test_a_path_inside_an_upload_may_not_leave_the_folder(server, text):
    if not (link := server.root / "link").exists():
        link.symlink_to(server.root.parent / "..")
    body = text.format(outside=server.root.parent / "other.yaml").encode()
    status, answer, _ = server.send("POST", "/api/uploads", body, name="new.yaml", beside="1")
    link.unlink()
    assert status == 422 and "new.yaml, line 1: " in answer["message"]
    assert not (server.root / "new.yaml").exists()


def test_a_request_names_no_file_outside_the_folder(server):
    day = {"source": "day.yaml", "date": DATE}
    (outside := server.root.parent / "outside.yaml").write_text(DAY)
    for source in ("../outside.yaml", str(outside)):
        status, answer, _ = server.send("POST", "/api/reading", {"day": day | {"source": source}})
        assert status == 422 and "is not a file of the folder" in answer["message"]
    rate = json.dumps({"include": [str(outside)]}).encode()
    rate = server.send("POST", "/api/uploads", rate, name="rate.json", beside="1")[1]["id"]
    answer = server.send("POST", "/api/reading", {"day": day | {"source": rate}})[1]
    assert "is not a .yaml file" in answer["message"]
    draft = {"orders": {"id": "../../../outside.yaml"}}
    assert server.send("POST", "/api/reading", {"day": day, "draft": draft})[0] == 422
    meter = server.send("POST", "/api/uploads", b"t,kW\n", name="m.csv")[1]["id"]
    for asked, said in (
        ({"tariff": "../outside.yaml"}, "not a file of the folder"),
        ({"tariff": "day.yaml", "options": {"energy_price": "{file: ../a.csv}"}}, "not a number"),
        ({"tariff": "day.yaml", "options": {"file": "../a.csv"}}, "not an option"),
    ):
        assert (
            said in server.send("POST", "/api/assess", {"meters": [meter], **asked})[1]["message"]
        )


@pytest.mark.parametrize(("name", "most"), [("a.yaml", 10_000_000), ("a.csv", 200_000_000)])
def test_an_upload_past_the_limit_is_refused_before_it_is_read(server, name, most):
    headers = {"Content-Length": str(most + 1)}
    status, answer, _ = server.send("POST", "/api/uploads", b"", headers, name=name)
    assert status == 413 and f"{most:,} bytes" in answer["message"]


@pytest.mark.skipif(not Path("/proc/self/task").exists(), reason="finds the child through /proc")
def test_one_search_runs_at_a_time_and_its_crash_is_a_message(server):
    day, other = server.day("endless", ENDLESS), server.day("other")
    server.search(day, 0, wait=False, seconds=600)
    until(lambda: server.state(day)["search"]["progress"])
    status, answer, _ = server.send("POST", "/api/search", {"request": {"day": other, "base": 0}})
    assert status == 409 and "only one at a time" in answer["message"]
    [child] = _children(server)
    os.kill(child, signal.SIGKILL)
    assert "ended unexpectedly (signal 9)" in until(lambda: server.state(day)["message"])["text"]
    server.search(day, 0, wait=False, seconds=600)
    server.send("POST", "/api/abandon", {"day": day})
    assert server.search(other, 0)["latest"] == 1
    assert server.state(day)["latest"] == 0


def test_a_killed_server_loses_nothing_that_was_accepted(server):
    day = server.day("killed")
    server.search(day, 0)
    on = {"day": day, "base": 1, "proposal": server.search(day, 1, events=[MOVE])["proposal"]}
    assert server.send("POST", "/api/longer", on)[0] == 200
    assert until(lambda: server.state(day)["message"])["text"].startswith("Nothing better")
    assert server.send("POST", "/api/accept", on | {"proposal": None})[0] == 409
    assert server.send("POST", "/api/accept", on)[0] == 200
    assert server.send("POST", "/api/accept", on)[0] == 409
    server.send("POST", "/api/publish", {"day": day, "base": 2, "version": 2})
    assert server.search(day, 2, events=[{"kind": "cancel", "job": "A"}])["proposal"]
    furnace_key, children = server.send("GET", "/api/screens")[1]["key"], _children(server)
    server.process.kill()
    until(lambda: not any(map(_is_alive, children)))
    with Server(server.root) as again:
        state = again.state(day)
        assert (state["latest"], state["published"], state["proposal"]) == (2, 2, None)
        assert again.send("GET", "/api/home", key=server.key)[0] == 403
        assert (
            again.send("GET", "/api/floor", key=furnace_key, name="F1")[1]["plan"]["version"] == 2
        )
    home = server.root / "versions" / "killed" / DATE / "002"
    assert foundry.check(home / "scenario.yaml", home / "schedule.json").summary.total_cost == 500


def test_a_port_in_use_and_a_missing_folder_are_bad_input(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        for arguments, said in (([tmp_path, "--port", port], "in use"), (["none"], "not a folder")):
            command = [sys.executable, "-m", "foundry", "serve", "--no-browser", *arguments]
            ended = subprocess.run(command, capture_output=True, text=True, timeout=200)
            assert (ended.returncode, ended.stdout) == (2, "") and said in ended.stderr


def _children(server):
    lists = Path(f"/proc/{server.process.pid}/task").glob("*/children")
    return [int(pid) for path in lists for pid in path.read_text().split()]


def _is_alive(pid):
    try:
        return ") Z " not in Path(f"/proc/{pid}/stat").read_text()
    except OSError:
        return False
