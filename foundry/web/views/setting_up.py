"""What a plant is set up from: the schema that its forms follow, the examples, and the tariffs."""

from functools import cache
from pathlib import Path
from typing import Any

import foundry
from foundry.files.presets import presets
from foundry.files.scenario import written_out
from foundry.files.schema import scenario_schema
from foundry.files.tariffs import tariff_path
from foundry.web.editing.plant import WORK, save_plant, whole_keys
from foundry.web.store.folder import Folder
from foundry.web.wording import for_the_page, noting, refused
from foundry.web.wording.labels import label_of

Json = dict[str, Any]
_PACKAGE = Path(foundry.__file__).parent
_EXAMPLES = {
    "pipe-plant": "A pipe plant: six furnaces, 36 heats and a subscription",
    "iron-foundry": "An iron foundry: shared converters and moulding lines",
    "mixed-alloys": "A copper alloy works, with changeovers",
    "monday": "A jobbing foundry on a Monday: casting orders and cold furnaces",
}


@cache
def form_schema() -> Json:
    """The scenario's, without a day's work, and in the page's words."""

    def worded(part: Any) -> Any:
        if isinstance(part, list):
            return [worded(each) for each in part]
        if not isinstance(part, dict):
            return part
        own = {key: worded(each) for key, each in part.items()}
        if isinstance(text := part.get("description"), str):
            own["description"] = for_the_page(" ".join(text.split()))
        for key, field in own.get("properties", {}).items():
            field["title"] = label_of(key)
        return own

    schema: Json = worded(scenario_schema())
    for key in (*WORK, "format", "include"):
        del schema["properties"][key]
    return schema


def examples() -> dict[str, tuple[str, Path]]:
    """A wheel carries them; a checkout keeps them in scenarios/."""
    home = _PACKAGE / "samples" if (_PACKAGE / "samples").is_dir() else _PACKAGE.parent
    found = {"starter": ("A small shop: three furnaces", _PACKAGE / "cli" / "starter.yaml")}
    found |= {name: (text, home / "scenarios" / f"{name}.yaml") for name, text in _EXAMPLES.items()}
    return {name: each for name, each in found.items() if each[1].is_file()}


def add_example(folder: Folder, name: str) -> str:
    """As one file that needs no other."""
    if name not in (known := examples()):
        raise refused(f"There is no example '{name}'")
    with noting():
        keys = written_out(known[name][1])[0].plain()
    keys.pop("warnings", None)
    return save_plant(folder, None, keys)


def preset_tariff(name: str) -> Json:
    """Its keys, and the comments that say what to check."""
    if name not in presets():
        raise refused(f"There is no preset '{name}'")
    path = tariff_path(f"preset:{name}")
    comments = [line[2:] for line in path.read_text("utf-8").splitlines() if line[:1] == "#"]
    paragraphs = "\n".join(comments).split("\n\n")[1:]
    advice = [for_the_page(" ".join(text.split())) for text in paragraphs]
    return {"tariff": whole_keys(path, path.parent)["tariff"], "advice": advice}
