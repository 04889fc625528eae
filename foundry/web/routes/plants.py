"""Setting up a plant, mending the folder's files, and learning from the plant's past."""

from typing import Annotated, Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from foundry.web.editing.plant import opened_plant, plant_faults, save_plant
from foundry.web.requests import HistoryRequest, Text
from foundry.web.store.folder import Folder
from foundry.web.views import setting_up
from foundry.web.views.history_runs import HistoryRuns

Json = dict[str, Any]


class Named(BaseModel):
    name: Text


class Plant(BaseModel):
    source: Text | None = None  # None for a new one
    keys: Json
    digest: Text = ""  # of the file, as the form had it


class Correction(Named):
    text: str


class Learnt(Named):
    number: Annotated[int, Field(ge=0)]


def plants(folder: Folder) -> APIRouter:
    router = APIRouter(prefix="/api")

    @router.get("/examples")
    def examples() -> list[Json]:
        return [{"name": name, "text": text} for name, (text, _) in setting_up.examples().items()]

    @router.post("/examples")
    def add_example(example: Named) -> Json:
        return {"source": setting_up.add_example(folder, example.name)}

    @router.get("/schema")
    def schema() -> Json:
        return setting_up.form_schema()

    @router.get("/preset")
    def preset(name: str) -> Json:
        return setting_up.preset_tariff(name)

    @router.get("/plant")
    def plant(source: str) -> Json:
        return opened_plant(folder, source)

    @router.post("/plant")
    def save(plant: Plant) -> Json:
        if faults := plant_faults(folder, plant.source, plant.keys):
            return {"faults": faults}
        return {"source": save_plant(folder, plant.source, plant.keys, plant.digest), "faults": []}

    @router.get("/text")
    def text(name: str) -> Json:
        return {"text": folder.text(name)}

    @router.post("/text")
    def correct(correction: Correction) -> None:
        folder.correct(correction.name, correction.text)

    @router.post("/remove")
    def remove(file: Named) -> None:
        folder.remove(file.name)

    return router


def histories(folder: Folder) -> APIRouter:
    router, runs = APIRouter(prefix="/api/past"), HistoryRuns(folder)

    @router.post("/start")
    def start(request: HistoryRequest) -> Json:
        return {"name": runs.start(request)}

    @router.get("/state")
    def state(name: str) -> Json:
        return runs.state(name)

    @router.post("/stop")
    def stop(run: Named) -> None:
        runs.stop(run.name)

    @router.post("/accept")
    def accept(learnt: Learnt) -> None:
        runs.accept(learnt.name, learnt.number)

    return router
