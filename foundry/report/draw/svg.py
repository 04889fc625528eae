"""SVG elements whose text is always escaped, and the finished figure."""

from dataclasses import dataclass
from functools import lru_cache
from os import PathLike
from pathlib import Path

from markupsafe import Markup, escape

from foundry.files.atomic import write_files
from foundry.model.errors import Fault, InputError

Value = str | float | None


def tag(name: str, /, *children: str, tip: str = "", **attributes: Value) -> Markup:
    """An element. `stroke_width` becomes stroke-width, `class_` class, and None is left out.

    `tip` is shown on hover, with its first line as a heading.
    """
    written = "".join([_attribute(key, value) for key, value in attributes.items()])
    inside = "".join([text if isinstance(text, Markup) else escape(text) for text in children])
    if tip:
        inside = f"<title>{escape(tip)}</title>{inside}"
    return Markup(f"<{name}{written}>{inside}</{name}>" if inside else f"<{name}{written}/>")


@lru_cache(maxsize=4096)  # most attributes of a chart repeat
def _attribute(key: str, value: Value) -> str:
    if value is None:
        return ""
    written = escape(value) if isinstance(value, str) else f"{round(value, 2):g}"
    return f' {key.rstrip("_").replace("_", "-")}="{written}"'


def text_width(text: str, size: float) -> float:
    """A cautious guess, since the reader's font is not known."""
    return size * sum(map(_letter_width, text))


def _letter_width(letter: str) -> float:
    if ord(letter) >= 0x25A0 or letter in "MWmw@%…<>&=+#~":
        return 1.0
    if letter in " .,:;'()-/fijlrtI":
        return 0.36
    return 0.72 if letter.isupper() else 0.63


def shortened(text: str, width: float, size: float) -> str:
    """The text, with its middle cut out if it is too wide: names often differ only at one end."""
    short, keep = text, min(len(text), int(width / size * 3) + 2)
    while keep > 1 and text_width(short, size) > width:
        keep -= 1
        short = f"{text[: keep - keep // 2]}…{text[len(text) - keep // 2 :]}"
    return short


@dataclass(frozen=True, repr=False)
class Figure:
    """A chart. It shows itself in a notebook, and goes into a template as `{{ figure }}`."""

    title: str
    svg: str

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the chart as an .svg file."""
        target = Path(path)
        if target.suffix.lower() != ".svg":
            raise InputError(Fault("a figure is saved as SVG", "End the name in .svg.", str(path)))
        return write_files(target.parent, {target.name: self.svg})[0]

    def _repr_svg_(self) -> str:
        return self.svg

    def __html__(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return f"<Figure: {self.title}>"
