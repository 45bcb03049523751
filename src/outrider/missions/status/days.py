"""What a mission has achieved on each of its days, for the situation report."""

from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date

from outrider.missions.status.present import Present
from outrider.model.wording import day_name


@dataclass
class DaySoFar:
    """What was reported on one day. `people` are those of the villages that were `served`."""

    name: str = ""
    seen: int = 0
    damaged: list[str] = field(default_factory=list)  # the villages that were found to be
    served: list[str] = field(default_factory=list)
    people: float = 0.0
    delivered: float = 0.0


def days_so_far(present: Present) -> list[DaySoFar]:
    """Return the first day, today, and each day between with a report. With no time of day there are none."""
    known, clock = present.situation.known, present.times.clock
    if not present.times.of_day:
        return []
    days = defaultdict[date, DaySoFar](DaySoFar)

    def day_at(minute: float) -> DaySoFar:
        return days[clock.moment(minute).date()]

    for minute in (0.0, present.status.now):
        day_at(minute)
    for number, village in sorted(known.villages.items()):
        place = known.places[number]
        if village.sightings:
            day_at(village.sightings[0].minute).seen += 1
        found = [sighting.minute for sighting in village.sightings if sighting.status == "damaged"]
        if found and village.state in ("damaged", "served"):
            day_at(found[0]).damaged.append(place.id)
        if village.served is not None:
            day_at(village.served).served.append(place.id)
            day_at(village.served).people += place.people or 0
        for minute, aid in village.deliveries:
            day_at(minute).delivered += aid
    first = clock.moment(0).date()
    for day, so_far in days.items():
        so_far.name = day_name(day, first)
    return [days[day] for day in sorted(days)]
