"""Plans a mission's first orders, and writes the file that starts the mission."""

import math
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Unpack

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import caution, collecting_warnings
from outrider.basics.time_zones import name_of_zone, zone_named
from outrider.basics.wording import amount, some_of, suggestion
from outrider.formats.files import PathLike, errors_naming
from outrider.generators.demo_region import write_demo
from outrider.inputs.layers import Choices
from outrider.inputs.report_table import read_reports
from outrider.missions.dispatch.deciding import decide
from outrider.missions.entries.importing import Importer
from outrider.missions.log import events as ev
from outrider.missions.log import store
from outrider.missions.log.clock import Times
from outrider.missions.log.stored_region import pack
from outrider.missions.recording import snapshot
from outrider.missions.state.known import Known, known_from
from outrider.missions.state.presumed import Presumed
from outrider.missions.state.regions import Regions
from outrider.missions.state.situation import Situation
from outrider.missions.status.assembly import as_of, status_of
from outrider.missions.status.outlook import outlook, routes_with_any_stock
from outrider.missions.status.present import Present
from outrider.missions.status.radio import with_changes_marked
from outrider.missions.status.status import Status
from outrider.missions.tracking.positions import update_tracks
from outrider.model.calendar.calendar import Calendar
from outrider.model.objectives import OBJECTIVES
from outrider.model.problem import Problem
from outrider.model.vehicles.fleet import truck_capacities
from outrider.options.table import Keywords, option, usual
from outrider.policies.catalogue import BUILT_IN, default_policy
from outrider.region.keywords import Source, resolve, resolve_for_crews
from outrider.region.region import Region
from outrider.report.consignments import warn_of_too_few_people
from outrider.report.packing import cut_by_rounding
from outrider.runs.comparison import runnable
from outrider.runs.compile_ahead import scattered_problem
from outrider.runs.hours import check_length, warn_of_nights_out, warn_of_no_rest
from outrider.solver.dispatch import SMALL_REGION

_STALE_SECONDS = 60  # after which first orders in shifts are planned anew
_LONG_AGO = 15  # minutes before now, from which a start may be a mistake


class Draft(NamedTuple):
    """First orders that are not yet a mission."""

    situation: Situation
    status: Status

    def present(self) -> Present:
        """Return the draft as a mission would show it at minute 0."""
        known, region = self.situation.known, self.situation.regions.first
        times = Times(known.clock, region.problem, 0.0)
        return Present(self.situation, as_of(self.status, known, region, 0.0), times, [known.start])


def draft_mission(
    source: Source,
    *,
    policy: str | None = None,
    altitude: float = usual("altitude"),
    known: PathLike | None = None,
    **options: Unpack[Keywords],
) -> Draft:
    """Plan the first orders, and write nothing. The arguments are those of `Mission.start`."""
    # A mission's file must never name code to run.
    if policy is not None and policy not in BUILT_IN:
        raise InputError(
            f"A mission has no policy {policy!r}.{suggestion(policy, BUILT_IN)} Choose {', '.join(BUILT_IN)}."
        )
    region, settings = resolve_for_crews(source, options, altitude, starts_now=True)
    calendar = region.problem.calendar
    zone = calendar.timezone if calendar else name_of_zone(zone_named(options.get("timezone")))
    region = replace(region, damaged=None, true_roads=None)
    policy = policy or default_policy(region.problem)
    runnable(policy, region.problem)
    _warn_of_rare_items(region)
    _warn_of_past_start(region.problem)
    warn_of_too_few_people(region)
    start = ev.Started(
        policy=policy,
        seed=int(settings.seed),
        effort=settings.effort,
        altitude=altitude,
        timezone=zone,
        origin=calendar.start if calendar else None,
        waits=True,
        stock=dict(region.stock),
        received=time.time(),
    )
    facts, notes = known_from(region.problem, [start]), list[str]()
    if known is not None:
        with errors_naming(known):
            table = read_reports(Path(known), Choices(encoding=options.get("encoding")))
            rows, notes = Importer(table, facts, region, 0.0, []).reports(Path(known))
        facts = known_from(region.problem, [start.model_copy(update={"reports": rows})])
    draft = _first_orders(Regions(region, settings), facts, notes)
    problem, routes = draft.situation.problem, routes_with_any_stock(draft.situation)
    check_length(problem, routes)
    warn_of_no_rest(problem, routes, calendar or Calendar(start.received, zone))
    warn_of_nights_out(problem, routes)
    return draft


def _first_orders(regions: Regions, facts: Known, notes: list[str]) -> Draft:
    situation, _ = update_tracks(Situation(regions, facts, Presumed()), facts, 0)
    situation.presumed.found = sorted(situation.in_state("damaged"))
    decide(situation, regions.settings)
    status = with_changes_marked(status_of(situation, outlook(situation)), None, 0)
    return Draft(situation, replace(status, reports=len(facts.start.reports), notes=notes))


def _warn_of_past_start(problem: Problem) -> None:
    calendar = problem.calendar
    if calendar and not calendar.start_is_assumed and time.time() > calendar.start + 60 * _LONG_AGO:
        caution(
            f"The crews are taken to have set out already, at {calendar.moment(0):%H:%M on %Y-%m-%d}. "
            "If they set out now, begin a mission without " + option("start") + "."
        )


def _warn_of_rare_items(region: Region) -> None:
    """Warn of items that rounding would keep from the villages, load after load."""
    for capacity in sorted(set(truck_capacities(region.problem.fleet)) - {math.inf}):
        if rare := cut_by_rounding(region.ration, capacity):
            caution(
                f"A load of {amount(capacity, 'kg')} is rounded down to whole units, so it holds "
                f"over a tenth too little of {some_of(repr(item.name) for item in rare)}. Send "
                "the rest apart, or give the ration in smaller units."
            )


def begin(draft: Draft, path: Path, *, wait: bool = False, practice: bool = False) -> None:
    """Write the mission's file at `path`. Unless it is to `wait`, its clock starts at once.

    `practice` marks the mission as a practice run.
    """
    now, regions = time.time(), draft.situation.regions
    start_fields = {"waits": wait, "practice": practice, "received": now}
    start = draft.situation.known.start.model_copy(update=start_fields)
    calendar = regions.first.problem.calendar
    if calendar and calendar.start_is_assumed and now > calendar.start + _STALE_SECONDS:
        start = start.model_copy(update={"origin": now})  # the shifts have moved on meanwhile
        draft = _first_orders(
            regions, known_from(regions.first.problem, [start]), draft.status.notes
        )
    situation = draft.situation
    first_snapshot = snapshot.Snapshot(situation.presumed, draft.status, made_by=0)
    region = pack(situation.regions.first)
    with store.creation(path) as file:
        file.put("region", region)
        file.append(ev.as_stored(start), snapshot.as_stored(first_snapshot))


def warm_up() -> None:
    """Compile or load what a mission needs, so that the first orders come as quickly as the rest."""
    quick: Keywords = {"trucks": 3, "effort": 0.01, "threads": 1}
    draft_mission(scattered_problem(2 * SMALL_REGION), **quick)  # large enough to need the search
    with collecting_warnings():  # they are not about the user's files
        with tempfile.TemporaryDirectory() as scratch:
            region, _ = resolve(*write_demo(Path(scratch)))
        for objective in OBJECTIVES:
            draft_mission(region, **quick | {"objective": objective})
