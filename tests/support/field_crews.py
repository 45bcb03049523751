"""Crews that live in a world of their own, and know of a mission only what is radioed to them.

They find their ways with SciPy, and share no code with the mission's idea of where they are.
"""

import math
from collections import deque

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

TICK = 0.1  # minutes


class Ground:
    """The roads, and what the villages really need."""

    def __init__(self, region, damaged):
        self.problem = region.problem
        self.graph = region.roads.graph
        self.stops = region.roads.stops
        places = self.problem.places
        self.damaged = {places[village].id for village in damaged}
        self.lacks = {places[village].id: places[village].demand for village in damaged}
        self.closed = set()  # segments
        self.scale = 111.195 * np.array([math.cos(math.radians(places[0].y)), 1])  # km per degree
        ends, points = self.graph.ends, self.graph.points * self.scale
        self.km = np.hypot(*(points[ends[:, 0]] - points[ends[:, 1]]).T)
        self._arcs = {}
        for segment, ((a, b), speeds) in enumerate(
            zip(ends.tolist(), self.graph.speeds.tolist(), strict=True)
        ):
            for arc, speed in zip(((a, b), (b, a)), speeds, strict=True):
                # A truck that has to may go against a one-way street, very slowly.
                minutes = 60 * self.km[segment] / (speed or 0.01) + 1e-12
                self._arcs[arc] = min(self._arcs.get(arc, (math.inf,)), (minutes, segment))
        self._from, self._to = np.array(list(self._arcs), dtype=np.int32).T
        self._minutes, self._segments = np.array(list(self._arcs.values())).T

    def way(self, point, place, avoiding):
        """Return the quickest way from a point to a place that avoids these segments, or None.

        Each step is the next point, the minutes to it, and the segment.
        """
        open_ = ~np.isin(self._segments, list(avoiding))
        size = len(self.graph.points)
        links = csr_array(
            (self._minutes[open_], (self._from[open_], self._to[open_])), (size, size)
        )
        _, before = dijkstra(links, indices=point, return_predecessors=True)
        steps, here = deque(), int(self.stops[self.problem.index[place]])
        while here != point:
            if before[here] < 0:
                return None
            minutes, segment = self._arcs[int(before[here]), here]
            steps.appendleft((here, min(minutes, 6 * self.km[segment]), segment))
            here = int(before[here])
        return steps

    def middle(self, segment):
        lon, lat = self.graph.points[self.graph.ends[segment]].mean(axis=0).tolist()
        return lat, lon

    def closed_near(self, name):
        """Return the closed segments whose middles a drone sees from over a stretch."""
        middles = ((self.middle(segment)[::-1] * self.scale, segment) for segment in self.closed)
        return sorted(s for at, s in middles if math.dist(at, self.position(name)) < 0.24)

    def position(self, name):
        place = self.problem.places[self.problem.index[name]]
        return np.array([place.x, place.y]) * self.scale


class Crew:
    """A crew that keeps to its list until it hears otherwise. It reports by calling `say`."""

    def __init__(self, name, base, ground, slowness, say):
        self.name = name
        self.base = base
        self.ground = ground
        self.slowness = slowness
        self.say = say
        self.place = base  # the last that it was at
        self.todo, self.order, self.target = [], None, None
        self.not_before = self.busy_until = 0.0
        self.held = self.broken = False

    @property
    def at_rest(self):
        return self.broken or (self.target is None and not self.todo)

    def hear(self, order, now):
        self.order, self.held = order, order.action == "hold"
        self.todo = [order.next, *order.stops] if order.action == "go" else list(order.stops)
        self.not_before = order.depart if order.action == "go" else 0.0
        if self.target is not None and order.action != "go":
            self.todo.insert(0, self.target)
        elif self.target not in (None, order.next):
            self.set_out(order.next, now)

    def tick(self, now):
        if self.broken or self.held or now < self.busy_until:
            return
        if self.target is None and not self.work(now) and self.todo and now >= self.not_before:
            self.set_out(self.todo[0], now)
        if self.target is not None and self.move(now):
            self.place, self.target, self.todo = self.target, None, self.todo[1:]
            self.arrive(now)
            self.report(now)

    def report(self, now, **figures):
        ground, village = self.ground, self.place
        status = "damaged" if village in ground.damaged else "intact"
        status = status if ground.problem.index[village] in ground.problem.villages else "arrived"
        if ground.problem.places[ground.problem.index[village]].stretch:
            closed = ground.closed_near(village)
            status = "blocked" if closed else "open"
            figures |= {"at": ground.middle(closed[0])} if closed else {}
        self.say(self, {"village": village, "status": status, "minute": now} | figures)

    def work(self, now):
        return False


class Truck(Crew):
    def __init__(self, name, base, ground, slowness, say, capacity, blocked):
        super().__init__(name, base, ground, slowness, say)
        self.load = self.capacity = capacity
        self.point, self.way = int(ground.stops[ground.problem.index[base]]), None
        self.seen, self.told = set(), set()  # closures
        self.blocked, self.unloading, self.riders = blocked, None, []

    def hear(self, order, now):
        super().hear(order, now)
        if self.target is not None and (
            not self.way or self.told & {segment for _, _, segment in self.way}
        ):
            self.set_out(self.target, now)

    def set_out(self, target, now):
        self.target, self.pace, self.driven = target, self.slowness(), 0.0
        self.way = self.ground.way(self.point, target, self.seen | self.told)

    def move(self, now):
        if self.way is None:
            return False
        self.driven += TICK / self.pace
        while self.way and self.driven >= self.way[0][1]:
            point, minutes, segment = self.way.popleft()
            if segment in self.ground.closed:
                self.seen.add(segment)
                self.way = None
                self.blocked(self, segment, now)
                return False
            self.point, self.driven = point, self.driven - minutes
        return not self.way

    def arrive(self, now):
        problem = self.ground.problem  # closures may have given it another depot
        if problem.index[self.place] not in problem.villages and self.load < self.capacity:
            self.load = self.capacity
            self.busy_until = now + self.ground.problem.fleet.reload_time

    def report(self, now, amount=None):
        ground, village = self.ground, self.place
        figures = {"load": self.load} if self.capacity < math.inf else {}
        if village in ground.damaged and village not in ground.lacks:  # or it finds the aid there
            return super().report(now, status="delivered", amount=amount, **figures)
        return super().report(now)

    def work(self, now):
        ground, village = self.ground, self.place
        if self.unloading is not None and village in ground.lacks:
            part, self.unloading = min(self.unloading, ground.lacks[village]), None
            self.load, ground.lacks[village] = self.load - part, ground.lacks[village] - part
            if ground.lacks[village] > 1e-6:
                super().report(now, status="delivered", amount=part)
            else:
                del ground.lacks[village]
                self.report(now, part or None)
            return True
        self.unloading = None
        waits = any(drone.keeps(village) for drone in self.riders)
        if village not in ground.lacks:
            return waits
        ordered = self.order.action == "unload" and self.order.next == village and self.order.amount
        part = (
            ground.lacks[village]
            if self.load >= ground.lacks[village]
            else min(ordered or 0, self.load)
        )
        if part or not ground.lacks[village]:
            service = ground.problem.places[ground.problem.index[village]].service
            self.unloading, self.busy_until = part, now + service * self.slowness()
            self.order = self.order.__class__(**vars(self.order) | {"amount": None})
        return waits or self.unloading is not None

    @property
    def at_rest(self):
        return super().at_rest and (self.broken or self.unloading is None)


class Drone(Crew):
    """A drone and its pilot. `sorties` has the minutes of each flight.

    One that `crashes` falls when its battery is empty. A pilot who `turns_back` also lands in the
    field at the time that was ordered. `landed_out` then has how long the whole flight would have been.
    """

    def __init__(self, name, base, ground, slowness, say, endurance, *, turns_back, crashes):
        super().__init__(name, base, ground, slowness, say)
        self.endurance, self.turns_back, self.crashes = endurance, turns_back, crashes
        self.at, self.takeoff, self.sorties = ground.position(base), None, []
        problem = ground.problem
        self.km_a_minute = 0.5 * problem.fleet.alpha
        self.deadline = self.unless_at = self.down_by = None
        self.landed_out = []

    def hear(self, order, now):
        super().hear(order, now)
        self.deadline, self.unless_at = order.turn_back, order.unless_at
        self.down_by = order.down_by or self.down_by
        self.held &= self.takeoff is None

    def work(self, now):
        """Return whether the drone waits on the ground, as it does with no turn-back time.

        One that is in the air flies on or home, since no pilot hovers for want of orders.
        """
        if self.takeoff is not None and (not self.todo or now < self.not_before - TICK):
            self.todo, self.not_before = self.todo or [self.base], now
        return (
            self.takeoff is None
            and self.turns_back
            and self.deadline is None
            and self.todo[:1] != [self.base]
        )

    def set_out(self, target, now):
        self.target, self.pace = target, self.slowness()
        self.look = self.ground.problem.fleet.look_time * (target != self.base)
        self.takeoff = now - TICK if self.takeoff is None else self.takeoff

    def move(self, now):
        if self.crashes and now - self.takeoff > self.endurance:
            self.broken = True
            self.sorties.append(now - self.takeoff)
            return False
        if self.turns_back and self.takeoff < (self.down_by or 0) < now:
            self.broken = True
            self.sorties.append(now - self.takeoff)
            left = math.hypot(*self.ground.position(self.base) - self.at) / self.km_a_minute
            self.landed_out.append(now - self.takeoff + left * self.pace)
            return False
        if self.turns_back and self.deadline is not None and now > self.deadline:
            self.todo, self.deadline = [self.base], None
            self.set_out(self.base, now)
        ahead, step = self.ground.position(self.target) - self.at, TICK / self.pace
        away = math.hypot(*ahead) / self.km_a_minute
        self.at = self.at + ahead * min(1, step / (away or 1))
        self.look -= max(0.0, step - away)
        return away <= step and self.look <= 0

    def arrive(self, now):
        if self.place in (self.unless_at, self.base):
            self.deadline = None
        if self.place == self.base:
            self.sorties.append(now - self.takeoff)
            self.takeoff = None
            self.busy_until = now + self.ground.problem.fleet.swap_time


class CarriedDrone(Drone):
    """A drone whose pilot rides on `truck`. It hovers at a meeting as long as its order allows."""

    def __init__(self, truck, *shared, **habits):
        super().__init__(*shared, **habits)
        self.truck, self.aboard, self.meet, self.land_by, self.home = truck, True, None, None, None
        truck.riders.append(self)

    @property
    def at_rest(self):
        return self.broken or (self.takeoff is None and not self.todo)

    @property
    def _with_truck(self):
        return self.truck.target is None and self.truck.place == self.place

    def keeps(self, place):
        """Return whether its truck must wait for it at this place."""
        about_to = self.aboard and self.todo and self.order.origin == place
        return not self.broken and (about_to or (not self.aboard and self.meet == place))

    def hear(self, order, now):
        flies = self.takeoff is not None
        if order.action == "go" and (
            flies or ((self.aboard or self._with_truck) and order.takes_off)
        ):
            super().hear(order, now)
            self.meet, self.land_by = order.meet, now if order.carrier_late else order.land_by
        elif not flies:
            self.order, self.todo = order, []

    def tick(self, now):
        if not self.aboard and self.takeoff is None and self._with_truck:
            self.aboard = True
            self.busy_until = now + self.ground.problem.fleet.swap_time
        if self.aboard:
            self.place = self.truck.place
            if self.todo and not (self._with_truck and self.order.origin == self.place):
                self.todo = []  # the order came too late
            if not self.todo or self.truck.broken or now < max(self.not_before, self.busy_until):
                return
            self.aboard = False
            self.at = self.ground.position(self.place)
            self.home = self.place
        if self.broken:
            return
        if self.todo:
            if self.target is None:
                self.set_out(self.todo[0], now)
            self.base = self.meet  # where a turn-back leads
            if self.move(now):
                self.place, self.target, self.todo = self.target, None, self.todo[1:]
                self.deadline = None if self.place == self.unless_at else self.deadline
                if self.todo:
                    self.report(now)
        elif self.takeoff is not None and (self._with_truck or now >= self.land_by):
            self.sorties.append(now - self.takeoff)
            self.takeoff, self.deadline, self.meet = None, None, self.place
            self.report(now)

    def set_out(self, target, now):
        self.base = self.order.meet
        super().set_out(target, now)
