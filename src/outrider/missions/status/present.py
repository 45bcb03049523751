"""A mission as it stands at one minute: all that a page, a printout or an export is made from."""

from typing import NamedTuple

from outrider.missions.log.clock import Times
from outrider.missions.log.events import ASIDES, Event
from outrider.missions.state.situation import Situation
from outrider.missions.status.status import Status


class Present(NamedTuple):
    """The situation, its status by the clock, the way to word its times, and the whole log."""

    situation: Situation
    status: Status
    times: Times
    log: list[Event]

    @property
    def orders_from(self) -> int:
        """The number of the latest entry that can have changed the orders."""
        return max(event.number for event in self.log if not isinstance(event, ASIDES))
