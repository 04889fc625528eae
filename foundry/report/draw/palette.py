"""Colours that stay apart for colour-blind readers: Okabe and Ito's set, and ramps of lightness."""

INK = "#1c2430"
MUTED = "#5b6675"
GRID = "#e3e7ec"
SLATE = "#3f4a58"
SILVER = "#a3adb9"
GREY = "#b8c0ca"
PALE = "#f3f5f7"
WHITE = "#ffffff"

BLUE = "#0072b2"
ORANGE = "#e69f00"
GREEN = "#009e73"
VERMILION = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
YELLOW = "#e6d72a"
ALERT = "#a4133c"  # overruns and lateness; darker than every fill that it is drawn over

SERIES = (BLUE, ORANGE, GREEN, VERMILION, PURPLE, SKY, INK)
_FURNACES = (ORANGE, BLUE, GREEN, PURPLE, SKY, YELLOW, VERMILION)
HEAT = ("#fffbe8", "#fdd876", "#f08c2a", "#b5371c", "#40101c")


def furnace_colour(index: int) -> str:
    """Past the seven hues, the same again in a lighter shade and then a darker one."""
    lap, hue = divmod(index, len(_FURNACES))
    return ramp((0.5, 0.72, 0.3)[lap % 3], (INK, _FURNACES[hue], WHITE))


def tint(colour: str) -> str:
    """A pale ground of the same hue."""
    return ramp(0.76, (colour, WHITE))


def ramp(share: float, stops: tuple[str, ...] = HEAT) -> str:
    """The colour `share` of the way, 0 to 1, along evenly spaced stops."""
    position = min(max(share, 0.0), 1.0) * (len(stops) - 1)
    index = min(int(position), len(stops) - 2)
    pairs = zip(bytes.fromhex(stops[index][1:]), bytes.fromhex(stops[index + 1][1:]), strict=True)
    return "#" + bytes(round(a + (b - a) * (position - index)) for a, b in pairs).hex()
