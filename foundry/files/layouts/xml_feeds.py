"""XML: parsed safely, then handed to the layout that its elements show."""

from xml.etree.ElementTree import ParseError

from foundry.files.layouts.entsoe import read_entsoe
from foundry.files.layouts.green_button import read_green_button
from foundry.files.layouts.table import Table
from foundry.files.tables.grid import Grid
from foundry.model.errors import of_file

_LAYOUTS = {
    "IntervalReading": ("Green Button", read_green_button),
    "price.amount": ("ENTSO-E", read_entsoe),
}


def read_xml(grid: Grid, text: str) -> list[Table]:
    from defusedxml.ElementTree import fromstring

    remedy = "Of XML, Green Button and ENTSO-E prices are read. Export it again, or as CSV."
    try:
        root = fromstring(text.strip())
    except (ParseError, ValueError) as error:
        raise grid.error(of_file(f"cannot be read as XML ({error})"), remedy) from None
    tags = set()
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        tags.add(element.tag)
    for tag, (name, read) in _LAYOUTS.items():
        if tag in tags:
            try:
                return [read(root)]
            except (ValueError, OverflowError) as error:
                raise grid.error(
                    of_file(f"is not valid {name} data: {error}"), "Export it again."
                ) from None
    if root.tag == "Acknowledgement_MarketDocument":
        reason = " ".join(root.findtext("Reason/text", "").split())[:200]
        cause = of_file(f"is ENTSO-E's answer that it has no data ({reason})")
        raise grid.error(cause, "Check the area and the dates, or ask again after the auction.")
    raise grid.error(of_file("is XML of a kind that is not known"), remedy)
