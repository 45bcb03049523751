"""The keys of the options that take pairs, such as `--column`, with the console's label for each."""

from outrider.basics.messages import Message

COLUMN_LABELS = {
    "name": "Name",
    "lat": "Latitude",
    "lon": "Longitude",
    "people": "People",
    "demand": "Aid needed",
    "x": "Easting",
    "y": "Northing",
    "zone": "UTM zone",
    "position": "Position in one cell",
    "shape": "Outline",
    "code": "Code",
    "service": "Unloading time",
    "probability": "Chance of damage",
    "truck_only": "Trucks only",
    "access": "Access by road",
    "landing": "Room to land",
    "stock": "Stock of a base",
}
"""The columns of villages that the console lets the user choose."""

LAYER_LABELS = {
    "villages": "Layer of villages",
    "roads": "Layer of roads",
    "closed": "Layer of closed roads",
    "road-risk": "Layer of roads at risk",
    "blocked": "Layer of true blockages",
    "hazard": "Layer of the hazard map",
    "no-fly": "Layer of no-fly areas",
}
"""The files that can have layers. But for the villages, each role is also the file's option."""
LAYERS_ON_THE_PAGE = tuple(role for role in LAYER_LABELS if role != "blocked")

BARRING_LABELS = {"ferry": "No ferries", "ford": "No fords"}
"""The classes of road that the console lets the user bar, by a speed of 0."""


def column_option(role: str) -> Message:
    """Name, in a message, the option that chooses the column for this role."""
    return Message(f"--column {role}=HEADING", f"the column for “{_label(role)}”", "columns")


def no_column_option(role: str) -> Message:
    """Name, at the end of a message, the option that reads no column for this role.

    The flag gets no full stop, since the user would type that too.
    """
    return Message(f"--column {role}=", f"no column for “{_label(role)}”.", "columns")


def layer_option(role: str, typed: str = "") -> Message:
    """Name, in a message, the option that chooses the layer for this role."""
    return Message(f"--layer {role}={typed}", f"“{LAYER_LABELS[role]}”", "layers")


def barring_option(road_class: str) -> Message:
    """Name, in a message, the option that keeps trucks off this class of road."""
    return Message(f"--road-speed {road_class}=0", f"“{BARRING_LABELS[road_class]}”", "road_speeds")


def _label(role: str) -> str:
    return COLUMN_LABELS.get(role, role.capitalize())
