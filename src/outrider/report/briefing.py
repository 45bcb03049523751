"""What the crews' files say beyond the routes."""

from collections.abc import Callable, Container, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial

from outrider.model.problem import Problem, driven_by, has_road_risk
from outrider.model.wording import calendar_in_words, date_and_time


@dataclass(frozen=True)
class Briefing:
    """How times are worded, and what a running mission adds to the crews' files.

    `orders`, `loads` and `landed` are keyed by the vehicle's name. So is `loads_left`, which is what
    the trucks have once any unloading is over, and is None outside a mission. `detour` and `risk` give
    advice on a truck's way between two places. `drone_pace` is the multiple of the drones' planned times that the
    mission has come to allow for. `date` gives the day of a minute, where that is known.
    """

    time: Callable[[float], str]
    about_times: str = "Times count from the start of the operation."
    orders: Mapping[str, str] = field(default_factory=dict)
    loads: Mapping[str, float] = field(default_factory=dict)
    loads_left: Mapping[str, float] | None = None
    detour: Callable[[str, int, int], str] = lambda truck, origin, target: ""
    risk: Callable[[str, int, int], str] = lambda truck, origin, target: ""
    drone_pace: float = 1.0
    aloft: Container[str] = ()  # the carried drones that are on a sortie
    # Where carried drones wait to be fetched.
    landed: Mapping[str, str] = field(default_factory=dict)
    date: Callable[[float], str] = lambda minute: ""
    series: str = ""  # how the numbers of the waybills begin, so that no later export repeats one


def briefing_for(problem: Problem) -> Briefing:
    """Return the briefing of a plan. It has dates and times of day if the problem has a calendar."""
    time, calendar = partial(date_and_time, problem=problem), problem.calendar
    briefing = (
        Briefing(time, risk=_risk_on_legs(problem)) if has_road_risk(problem) else Briefing(time)
    )
    if calendar is None:
        return briefing
    return replace(
        briefing,
        about_times=calendar_in_words(problem),
        date=lambda minute: f"{calendar.moment(minute):%d %b %Y}",
    )


def _risk_on_legs(problem: Problem) -> Callable[[str, int, int], str]:
    from outrider.engine.roads.advice import risk_in_words
    from outrider.engine.roads.state import state_behind

    states = {truck: state_behind(network) for truck, network in driven_by(problem).items()}

    @cache
    def risk(truck: str, origin: int, target: int) -> str:
        return risk_in_words(problem, truck, states[truck], origin, target)

    return risk
