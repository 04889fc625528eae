"""Self-contained HTML pages. Templates extend base.html, and every value in them is escaped."""

import base64
import hashlib
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from foundry.files.atomic import can_write
from foundry.report import words

_TEMPLATES = Path(__file__).with_name("templates")
STYLE = _TEMPLATES / "page.css"
_CACHE = Path(__file__).with_name("__pycache__")


def render(template: str, **context: object) -> str:
    """Fill a template of foundry/report/templates. The functions of `words` are its filters."""
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_TEMPLATES),
        autoescape=True,
        undefined=StrictUndefined,
        # Compiling the templates takes longer than filling them for a day's plan.
        bytecode_cache=FileSystemBytecodeCache(str(_CACHE)) if can_write(_CACHE) else None,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    for name in ("number", "money", "power", "duration", "counted", "listing", "sentence"):
        environment.filters[name] = getattr(words, name)
    style, script = (path.read_text("utf-8") for path in (STYLE, _TEMPLATES / "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    environment.globals.update(style=Markup(style), script=Markup(script), script_digest=digest)
    return environment
