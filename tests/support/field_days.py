"""Plays a mission of several days with the crews of `field`, and restarts the laptop each night."""

import random
import time
from collections import defaultdict
from pathlib import Path
from unittest import mock

from astral import Observer, sun

from outrider import Mission
from tests.support.demo import plain_demo_files
from tests.support.field import Field
from tests.support.field_crews import CarriedDrone, Drone, Truck
from tests.support.field_missions import ANDORRA, DEMO, read_quietly

DAY = 1440
_DEAD_OF_NIGHT = 18 * 60  # minutes after a shift begins, which is at 08:00


class TruckInShifts(Truck):
    """A crew that unloads only when it is told to, since its shift may be over."""

    def work(self, now):
        if (order := self.order) is None:
            return False
        told = order.action == "unload" and order.next == self.place and now >= order.depart
        if told or self.unloading is not None:
            return super().work(now)
        return order.action == "unload" or any(drone.keeps(self.place) for drone in self.riders)


class FieldByDay(Field):
    """After `play`, `overtime` has the minutes by which each truck's day ended after its shift."""

    def __init__(self, mission, damaged, conditions, seed, hours):
        self.shift, self.calendar = 60 * hours, mission.region.problem.calendar
        self._worked_until, self._warned = defaultdict(float), set()
        self._was_busy, self._told_at = {}, {}
        super().__init__(mission, damaged, conditions, seed)
        self._next_night = _DEAD_OF_NIGHT

    def _crew(self, order):
        crew = super()._crew(order)
        crew.__class__ = TruckInShifts if isinstance(crew, Truck) else crew.__class__
        return crew

    def play(self, longest=8 * DAY):
        with mock.patch.object(time, "time", lambda: self.calendar.start + 60 * self.now):
            super().play(longest)
        for (name, day), minutes in self.overtime.items():
            if minutes > 30 and (name, day) not in self._warned:
                self.faults.append(
                    f"{name} was {minutes:.0f} minutes late on day {day + 1}, with no alarm."
                )
        return self

    @property
    def overtime(self):
        return {key: until % DAY - self.shift for key, until in self._worked_until.items()}

    def _tell(self, name):
        self._told_at[name] = self.now
        super()._tell(name)

    def _radio(self):
        super()._radio()
        for name, crew in self.crews.items():
            is_truck = isinstance(crew, Truck)
            busy = (crew.target, crew.unloading) if is_truck else crew.takeoff
            is_busy = busy not in (None, (None, None)) and not crew.broken
            if is_busy and is_truck:
                self._worked_until[name, int(self.now // DAY)] = self.now
            if is_busy and busy != self._was_busy.get(name):
                self._check_beginning(crew)
            self._was_busy[name] = busy

    def _check_beginning(self, crew):
        """Only the way home may begin after the shift, and no flight in the dark."""
        goes_home = isinstance(crew, Truck) and crew.target == crew.base
        if self.now % DAY > self.shift + 1 and not goes_home:
            self.faults.append(f"{crew.name} began work at minute {self.now:g}, outside its shift.")
        if self._told_at[crew.name] < self.now // DAY * DAY - 61:
            self.faults.append(f"{crew.name} had no order on the morning of minute {self.now:g}.")
        depot = self.ground.problem.places[0]
        height = sun.elevation(Observer(depot.y, depot.x), self.calendar.moment(self.now), False)
        if isinstance(crew, Drone) and height < -1:
            self.faults.append(f"{crew.name} took off in the dark at minute {self.now:g}.")

    def _call_the_overdue(self):
        self.status = self.mission.status()
        day = int(self.now // DAY)
        self._warned |= {
            (alarm.subject, day) for alarm in self.status.alarms if alarm.kind == "shift"
        }
        if self.now >= self._next_night:
            self._next_night += DAY
            self._restart(day)
        super()._call_the_overdue()

    def _restart(self, day):
        before, self.mission = self.status, Mission(self.mission.path)
        self.status = self.mission.status()
        if self.status != before:
            self.faults.append(f"The restart after day {day + 1} changed the status.")
        for name, crew in self.crews.items():
            order = next(order for order in self.status.orders if order.vehicle == name)
            if crew.broken:
                continue
            if order.overdue or crew.target:
                self.faults.append(f"{name} is overdue or under way after day {day + 1}.")
            is_due_home = self.calendar.nights == "base" or isinstance(crew, Drone)
            is_out = crew.place != crew.base and not isinstance(crew, CarriedDrone)
            if is_due_home and is_out and (name, day) not in self._warned:
                self.faults.append(f"{name} spends the night at {crew.place}, with no alarm.")
        self._look_at_everything()


def mission_of_days(seed, folder, conditions, andorra=None):
    """Play a mission that takes about three days, on the demo's region or on `andorra`'s files.

    The seed picks the nights, the loads, the objective, the season and whether drones are carried.
    """
    folder, draw = Path(folder), random.Random(seed)
    for name, content in plain_demo_files().items():
        (folder / name).write_text(content)
    villages, roads = andorra or (folder / "villages.csv", folder / "roads.geojson")
    hours = 9 if andorra else 4
    options = dict(ANDORRA if andorra else DEMO, trucks=2, service_time=30, demand=500)
    options |= {"truck_capacity": draw.choice([2000, 1200, None]), "reload_time": 15}
    region = read_quietly(
        villages,
        roads=roads,
        carried=seed % 5 == 4,
        objective=draw.choice(["last-return", "waiting", "last-delivery"]),
        start=draw.choice(["2026-12-14 08:00", "2026-06-08 08:00"]),
        timezone="Europe/Andorra",
        shift=f"08:00-{8 + hours:02}:00",
        nights="field" if seed % 3 == 2 else "base",
        **options,
    )
    start = region.problem.calendar.start
    with mock.patch.object(time, "time", lambda: start):
        mission = Mission.start(region, folder / "op.db", effort=0.1, threads=1, seed=seed)
        damaged = region.problem.sample_damage(0.7, seed=seed).damaged
        field = FieldByDay(mission, damaged, conditions, seed, hours)
    return field.play()
