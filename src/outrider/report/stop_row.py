"""One stop of a crew's list."""

from typing import NamedTuple

from outrider.model.plans.plan import Visit
from outrider.model.problem import Place


class Stop(NamedTuple):
    """A visit to a place, and what the crew is to do there."""

    place: Place
    visit: Visit
    is_village: bool
    begins_trip: bool
    advice: str  # what to load or leave there, which way to take, when to turn back
    lands: bool = False  # whether a carried drone lands here
    items: str = ""  # a sentence on the items in what is loaded or left there
