"""Three rules that hold after any entry, in missions that mix overrides, late reports and features.

OUTRIDER_EXAMPLES tries more missions.
"""

import math
import random

import pytest

from outrider import InputError, Mission
from outrider.missions.mission import journal_of
from outrider.missions.recording.journal import Queued, UnconfirmedError
from outrider.missions.recording.recorder import Recorder
from tests.support.any_entries import any_entry
from tests.support.crews import alarms, order
from tests.support.field_missions import DEMO, read_quietly
from tests.support.seeds import seeds

CAPACITY, ROUNDING = 1000, 1e-6
DRONE_KM_A_MINUTE = 1  # no vehicle is quicker


def random_mission(draw, demo_files, path):
    options = DEMO | {"objective": draw.choice(["last-return", "last-delivery", "waiting"])}
    options |= {"carried": draw.random() < 0.5}
    if draw.random() < 0.6:
        demand = draw.choice([400, 1300])
        options |= {"truck_capacity": CAPACITY, "demand": demand, "reload_time": 9}
    if draw.random() < 0.3:
        options["roads"] = demo_files / "roads.geojson"
    others = [] if options["carried"] else ["regretless", "optimistic", "efha", "truck-only"]
    region = read_quietly(demo_files / "villages.csv", **options)
    return Mission.start(
        region, path, draw.choice(["adaptive"] * 6 + others), effort=0.05, threads=1
    )


def km(problem, a, b):
    a, b = (problem.places[problem.index[name]] for name in (a, b))
    return 111.2 * math.hypot(a.y - b.y, (a.x - b.x) * math.cos(math.radians(a.y)))


def alarms_lost(before, after, entry):
    """Yield the alarms that have ended, although the entry says nothing of their cause."""
    if entry["kind"] == "undo":
        return
    for kind, subject in alarms(before) - alarms(after):
        is_named = entry.get("vehicle") == subject
        if kind == "overdue":
            has_cause = is_named and entry["kind"] in ("report", "level", "late", "closure", "lost")
        elif kind == "battery":
            has_cause = is_named and (entry["kind"] in ("report", "lost") or "battery" in entry)
        elif kind == "conflict":
            has_cause = entry.get("village") == subject
        else:  # these follow from the orders, which only an entry that replans can change
            has_cause = entry["kind"] not in ("radioed", "late")
        if not has_cause:
            yield f"{kind} of {subject}"


def contradictions(status, problem):
    """Yield what cannot be followed in the orders, or does not agree."""
    is_under_way = any(crew.next for crew in status.orders)
    if is_under_way and (status.expected_finish or math.inf) < status.now - ROUNDING:
        yield "the finish lies in the past"
    for crew in status.orders:
        name = crew.vehicle
        if crew.action == "lost" and name in status.changed:
            yield f"{name} is lost, and to be radioed"
        in_order = [(crew.depart, crew.arrive)] if crew.action == "go" else []
        in_order += [(crew.depart, crew.turn_back), (crew.turn_back, crew.down_by)]
        in_order += [(crew.arrive, crew.land_by), (crew.down_by, crew.battery_until)]
        if crew.turns_to and crew.turn_back and crew.turn_back > crew.depart:
            way = km(problem, crew.unless_at, crew.turns_to) / DRONE_KM_A_MINUTE * 0.99
            in_order.append((crew.turn_back + way, crew.land_by))
        can_get_home = "counts as empty" not in crew.text
        if can_get_home and any(
            None not in pair and pair[0] > pair[1] + ROUNDING for pair in in_order
        ):
            yield f"{name}'s times disagree"
        if (
            crew.meet
            and crew.action != "hold"
            and not (crew.lands_beside or "is not coming" in crew.text)
            and can_get_home
        ):
            truck = order(status, crew.carrier)
            comes = crew.meet in (truck.next, *truck.stops) and truck.action in (
                "go",
                "unload",
                "stay",
            )
            is_there = crew.meet == truck.origin and truck.action not in ("go", "lost")
            if not (comes or is_there or "has passed" in crew.text):
                yield f"{name} counts on a truck that is not coming"


def stops_with_no_reason(status, problem, reasons, policy):
    """Yield each stop at which a vehicle has nothing to do, and that is not among the `reasons`."""
    depot = problem.ids[0]
    for crew in (crew for crew in status.orders if crew.action in ("go", "unload")):
        wanted = ("unknown", "damaged") if crew.kind == "truck" else ("unknown",)
        is_full = crew.load in (None, CAPACITY) and crew.action == "go"
        # The next place may only lie on a detour, or be chosen by one of the paper's policies.
        is_chosen = crew.stops and not status.roads and policy in ("adaptive", "truck-only")
        for number, stop in enumerate([crew.next, *crew.stops[:-1]]):
            is_open = status.villages.get(stop) in wanted
            if (number or is_chosen) and (crew.vehicle, stop) not in reasons:
                if stop != depot and not is_open:
                    yield f"{crew.vehicle} at {stop}"
                if stop == depot and crew.kind == "truck" and is_full:
                    yield f"{crew.vehicle} reloads, though it is full"
            reloads = stop == depot and (number or not status.roads)
            is_full = reloads or crew.load is None or (is_full and not is_open)


def appointments(mission):
    """Return the pairs of a vehicle and a place that it is on its way to, was sent to, or meets at."""
    with journal_of(mission).present() as (situation, *_):
        pairs = set()
        for name, crew in situation.known.in_service.items():
            track = situation.track(name)
            pairs |= {
                (name, track.node if track.moving else None),
                (name, crew.sent_to),
                (crew.carrier, track.meet),
            }
            pairs |= {
                (name, stop) for stop in track.stops if track.launches
            }  # these time its sorties
            pairs |= {(crew.carrier, end) for end in track.stops[-1:]}
        return {(name, situation.name(place)) for name, place in pairs if place is not None}


def check_what_is_taken(mission, status, draw):
    """Enter what cannot be true, what is unlikely, and bad news, as the console does."""
    problem, entries = mission.region.problem, len(mission.log())
    crew = draw.choice(status.orders)
    if crew.action == "lost":
        return
    village = max(status.villages, key=lambda name: km(problem, name, crew.origin))
    said = {"vehicle": crew.vehicle, "minute": status.now}
    with journal_of(mission).taking(Queued(f"key {entries}", 0)):
        if crew.load is not None:
            with pytest.raises(InputError, match="cannot have left"):
                mission.report(village, "delivered", amount=CAPACITY + 1, **said)
        last = mission.log()[-1]
        was_just_heard = last["kind"] == "report" and last["vehicle"] == crew.vehicle
        if was_just_heard and last["minute"] == status.now and "repeats" not in last:
            with pytest.raises(UnconfirmedError, match="can hardly have"):
                mission.report(village, "intact", **said)
        assert len(mission.log()) == entries
        assert mission.report(village, "damaged", **said).reports == status.reports + 1
    if "repeats" not in mission.log()[-1]:
        mission.undo(entries)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(12))
def test_the_rules_hold_after_any_entry(seed, demo_files, tmp_path, laptop):
    draw = random.Random(seed)
    mission = random_mission(draw, demo_files, tmp_path / "op.db")
    policy = mission.log()[0]["policy"]
    damaged = draw.sample(mission.region.problem.ids[1:], 6)
    for step in range(30):
        method, arguments = any_entry(mission, mission.status(), damaged, draw)
        laptop.minute = max(laptop.minute, arguments.get("minute", 0))
        before = mission.status()
        try:
            after = getattr(mission, method)(**arguments)
        except InputError:
            continue
        problem, entry = mission.region.problem, mission.log()[-1]
        assert list(alarms_lost(before, after, entry)) == [], entry
        assert list(contradictions(after, problem)) == [], entry
        assert list(stops_with_no_reason(after, problem, appointments(mission), policy)) == [], (
            entry
        )
        if step % 3 == 0:
            check_what_is_taken(mission, after, draw)


@pytest.mark.slow
def test_the_rules_notice_an_alarm_that_a_new_order_ends(demo_files, tmp_path, laptop, monkeypatch):
    monkeypatch.setattr(Recorder, "_unanswered", lambda *_: [])
    with pytest.raises(AssertionError, match=r"(overdue|battery) of"):
        for seed in range(5):
            (folder := tmp_path / str(seed)).mkdir()
            laptop.minute = 0
            test_the_rules_hold_after_any_entry(seed, demo_files, folder, laptop)
