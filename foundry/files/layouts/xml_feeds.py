"""XML: parsed safely, then handed to the layout that its elements show."""

from xml.etree.ElementTree import ParseError

from foundry.files.layouts.entsoe import entsoe_entries
from foundry.files.layouts.green_button import green_button_entries
from foundry.files.layouts.table import Table, table_of
from foundry.files.tables.grid import Grid
from foundry.model.errors import of_file

_LAYOUTS = {
    "IntervalReading": ("Green Button", green_button_entries),
    "price.amount": ("ENTSO-E", entsoe_entries),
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
    for tag, (name, entries_of) in _LAYOUTS.items():
        if tag in tags:
            try:
                return [table_of(entries_of(root))]
            except (ValueError, OverflowError) as error:
                raise grid.error(
                    of_file(f"is not valid {name} data: {error}"), "Export it again."
                ) from None
    raise grid.error(of_file("is XML of a kind that is not known"), remedy)
