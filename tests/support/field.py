"""Plays a mission between a coordinator, a poor radio, and the crews of `field_crews`."""

import heapq
import json
import math
import random
import tempfile
from dataclasses import dataclass
from functools import partial
from itertools import count
from pathlib import Path

import shapely

from tests.support.field_crews import TICK, CarriedDrone, Drone, Ground, Truck
from tests.support.server import shown

_ROUND = 50  # ticks between the coordinator's looks at the alarms
_GIVEN_UP = 45  # minutes overdue, with no answer


@dataclass(frozen=True)
class Conditions:
    legs: tuple[float, float] = (1.0, 1.0)  # the range of a leg's time, as a multiple of the plan's
    mishaps: float = 0.0  # the chance that a report is late; likewise lost, and repeated
    outage: bool = False
    closures: int = 0
    lost_truck: bool = False
    night: bool = False
    turns_back: bool = True
    crashes: bool = False
    exports: bool = False


MESSY = Conditions((0.7, 2), 0.08, True, 2, True, True, crashes=True, exports=True)


class Field:
    """A mission that is played out with crews in the field.

    After `play`, `faults` lists what happened but never should, and `outlooks` the finish that was
    expected after each entry.
    """

    def __init__(self, mission, damaged, conditions, seed):
        self.mission, self.conditions, self.random = mission, conditions, random.Random(seed)
        self.ground = Ground(mission.region, damaged)
        self.now = 0.0
        self.status = mission.status()
        self.faults, self.outlooks, self.new_lists = [], [], 0
        self.reported, self.known_at_order = set(), {}  # of closed segments
        self._due, self._ties, self._silent, self._entries = [], count(), (0, 0), 0
        self.crews = {}
        for order in self.status.orders:
            self.crews[order.vehicle] = self._crew(order)
        self._unheard = {name: [] for name in self.crews}
        self._schedule_mishaps()

    def _crew(self, order):
        fleet = self.ground.problem.fleet
        listed = next(
            (vehicle for vehicle in fleet.vehicles if vehicle.name == order.vehicle), None
        )
        shared = order.vehicle, order.origin, self.ground, self._slowness, self._say
        if order.kind == "truck":
            return Truck(*shared, (listed and listed.capacity) or fleet.capacity, self._blocked)
        habits = {"turns_back": self.conditions.turns_back, "crashes": self.conditions.crashes}
        made = partial(CarriedDrone, self.crews[order.carrier]) if order.carrier else Drone
        return made(*shared, (listed and listed.endurance) or fleet.endurance, **habits)

    def _slowness(self):
        return self.random.uniform(*self.conditions.legs)

    def _at(self, minute, action):
        heapq.heappush(self._due, (minute, next(self._ties), action))

    def _schedule_mishaps(self):
        conditions, span = self.conditions, self.status.expected_finish

        def sometime():
            return self.random.uniform(0, span)

        if conditions.outage:
            self._silent = (begins := sometime()), begins + 60
        for _ in range(conditions.closures):
            self._at(sometime() / 2, self._landslide)
        if (risk := self.ground.graph.risk) is not None:
            feared = ((risk > 0) & (self.ground.km > 0.04)).nonzero()[0].tolist()
            self.ground.closed.update(self.random.sample(feared, min(3, len(feared))))
        if conditions.lost_truck:
            self._at(sometime(), lambda: setattr(next(iter(self.crews.values())), "broken", True))
        if conditions.night:
            self._at(evening := sometime(), lambda: self._enter(self.mission.hold, minute=self.now))
            self._at(evening + 480, lambda: self._enter(self.mission.resume, minute=self.now))

    def _landslide(self):
        """Close a road on some truck's way, or on a random one. Half the closures are phoned in."""
        ground = self.ground
        ways = [crew.way for crew in self.crews.values() if isinstance(crew, Truck) and crew.way]
        on_roads = [place.id for place in ground.problem.places if not place.stretch]
        anywhere = ground.way(int(ground.stops[0]), self.random.choice(on_roads), ())
        steps = self.random.choice([*ways, anywhere])
        if segments := [stretch for _, _, stretch in steps if ground.km[stretch] > 0.04]:
            ground.closed.add(segment := self.random.choice(segments))
            if self.random.random() < 0.5:
                self._at(self.now + self.random.uniform(0, 10), lambda: self._close(segment, None))

    def _close(self, segment, truck):
        self.reported.add(segment)
        self._enter(
            self.mission.close_road,
            at=self.ground.middle(segment),
            vehicle=truck,
            minute=self.now,
        )
        if truck:
            self._tell(truck)
        self._look_at_everything()

    def _blocked(self, truck, segment, now):
        if segment in self.known_at_order[truck.name]:
            self.faults.append(
                f"{truck.name} was ordered through a known closure at minute {now:g}."
            )
        self._at(self._radio_from(now), lambda: self._close(segment, truck.name))

    def _radio_from(self, minute):
        return self._silent[1] if self._silent[0] <= minute < self._silent[1] else minute

    def _say(self, crew, report):
        chance, draw = self.conditions.mishaps, self.random.random
        report |= {"vehicle": crew.name}

        def send(heard, **changes):
            def enter():
                self._enter(
                    self.mission.report,
                    **report | {name: get_value() for name, get_value in changes.items()},
                )

            self._at(self._radio_from(heard), enter)

        if draw() < chance:
            self._unheard[crew.name].append(report)
            return
        send(self.now + (draw() < chance) * self.random.uniform(1, 25))
        if draw() < chance:  # relayed again, with its time or without
            stamp = {"minute": lambda: self.now} if draw() < 0.5 else {}
            send(self.now + self.random.uniform(0.5, 8), **stamp)
        if report["status"] == "damaged" and draw() < chance / 2:  # a caller has it wrong
            wrong = {"village": report["village"], "status": "intact"}
            self._at(
                self.now + 30,
                lambda: self._enter(self.mission.report, **wrong, minute=self.now, if_known=True),
            )

    def _enter(self, method, if_known=False, **given):
        if if_known and self.status.villages[given["village"]] == "unknown":
            return
        before, self.status = self.status, method(**given)
        if given.get("status") == "blocked":
            self.reported |= {s for s in self.ground.closed if self.ground.middle(s) == given["at"]}
        self.outlooks.append((self.now, self.status.expected_finish, self.status.finish_range))
        others = [order for order in self.status.orders if order.vehicle != given.get("vehicle")]
        self.new_lists += sum(
            bool(order.added) and order.number > max(o.number for o in before.orders)
            for order in others
        )
        self._entries += 1
        if self._entries % 40 == 0:
            self._look_at_everything()

    def _tell(self, name):
        crew = self.crews[name]
        order = next(order for order in self.status.orders if order.vehicle == name)
        if isinstance(crew, Truck):
            self.known_at_order[name] = set(self.reported)
            named = {
                segment
                for segment in self.reported
                if "{:.5f}, {:.5f}".format(*self.ground.middle(segment)) in order.text
            }
            crew.told |= named
            on_its_leg = (crew.place, crew.target) == (order.origin, order.next) and crew.way
            ahead = {segment for _, _, segment in crew.way} & self.reported if on_its_leg else ()
            if ahead and order.action != "go":  # it is thought to stand, so it need only be told
                ahead -= crew.told
            if ahead and crew.order.next == order.next and not (order.turns_back or order.note):
                self.faults.append(
                    f"{name} was ordered through a known closure at minute {self.now:g}."
                )
        crew.hear(order, self.now)

    def _radio(self):
        answering = [name for name in self.status.changed if not self.crews[name].broken]
        for name in answering:
            self._tell(name)
        if answering:
            for name in [None] if answering == self.status.changed else answering:
                self.status = self.mission.radioed(name)

    def _call_the_overdue(self):
        for order in self.mission.status(minute=self.now).orders:
            crew = self.crews[order.vehicle]
            trapped = isinstance(crew, Truck) and crew.target and crew.way is None
            # A crew that is told to stay where it cannot get to says so.
            speaks_up = trapped and order.action == "cut off"
            if speaks_up or (order.overdue > _GIVEN_UP and (crew.broken or trapped)):
                crew.broken = True
                self._enter(self.mission.lose_vehicle, vehicle=crew.name, minute=self.now)
            elif order.overdue > 10 and not crew.broken:
                reports, self._unheard[crew.name] = self._unheard[crew.name], []
                for report in reports:
                    self._enter(self.mission.report, **report)
                if not reports and crew.target is None and self.now >= crew.busy_until:
                    crew.report(self.now)
                self._tell(crew.name)
        for alarm in self.status.alarms:
            if (
                alarm.kind == "meeting"
                and "as lost" in alarm.text
                and self.crews[alarm.subject].at_rest
            ):
                self.crews[alarm.subject].broken = True
                self._enter(self.mission.lose_vehicle, vehicle=alarm.subject, minute=self.now)
        for base in [alarm.subject for alarm in self.status.alarms if alarm.kind == "no truck"]:
            self._enter(self.mission.add_vehicle, kind="truck", base=base, minute=self.now)
            order = next(order for order in self.status.orders if order.vehicle not in self.crews)
            self.crews[order.vehicle], self._unheard[order.vehicle] = self._crew(order), []
            crew = self.crews[order.vehicle]
            crew.load = crew.capacity = order.load or math.inf

    def _look_at_everything(self):
        """Make the console's view and the exports, and check that no track crosses a closure."""
        if not self.conditions.exports:
            return
        json.dumps(shown(self.mission), allow_nan=False)
        with tempfile.TemporaryDirectory() as folder:
            self.mission.export(folder)
            routes = Path(folder, "routes.geojson")
            features = json.loads(routes.read_text())["features"] if routes.exists() else []
        for feature in (
            feature for feature in features if feature["properties"].get("kind") == "truck"
        ):
            line = shapely.LineString(feature["geometry"]["coordinates"])
            if any(
                line.distance(shapely.Point(self.ground.middle(segment)[::-1])) < 2e-5
                for segment in self.reported
            ):
                self.faults.append(
                    f"The track of {feature['properties']['vehicle']} crosses a closure."
                )

    def play(self, longest=20_000):
        for tick in count():
            self.now = round(tick * TICK, 6)
            for crew in list(self.crews.values()) if tick else ():
                crew.tick(self.now)
            while self._due and self._due[0][0] <= self.now:
                heapq.heappop(self._due)[2]()
            if self._radio_from(self.now) == self.now:
                self._radio()
                if tick % _ROUND == 0:
                    self._call_the_overdue()
            resting = not self._due and all(crew.at_rest for crew in self.crews.values())
            if (
                resting
                and self.status.finished
                and not any(order.next for order in self.status.orders)
            ):
                break
            if self.now > longest:
                self.faults.append("The mission never ends.")
                break
        self._look_at_everything()
        if forgotten := set(self.ground.lacks) - set(self.status.cut_off):
            self.faults.append(f"Forgotten: {', '.join(sorted(forgotten))}.")
        for crew in self.crews.values():
            if not isinstance(crew, CarriedDrone):
                continue
            crew.tick(self.now)  # one that has only just landed by its truck gets aboard
            if not (crew.aboard or crew.broken or crew.truck.broken):
                self.faults.append(f"{crew.name} is left at {crew.place}.")
        return self

    @property
    def sorties(self):
        """The length of each sortie that was flown, as a share of its battery."""
        drones = [crew for crew in self.crews.values() if isinstance(crew, Drone)]
        return [length / drone.endurance for drone in drones for length in drone.sorties]

    @property
    def landed_out(self):
        """For each sortie that ended in the field, the share of a battery that it needed in all."""
        drones = [crew for crew in self.crews.values() if isinstance(crew, Drone)]
        return [length / drone.endurance for drone in drones for length in drone.landed_out]
