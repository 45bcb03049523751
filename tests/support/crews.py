"""Crews that follow a mission's orders, and report what a scenario dictates."""


def next_report(status, scenario):
    """Return the next report, as arguments of `Mission.report`, or None once everybody is home."""
    due = [order for order in status.orders if order.next is not None]
    if not due:
        return None
    order = min(due, key=lambda order: order.arrive)
    place = scenario.problem.index.get(order.next)
    if order.action == "unload":
        said = "delivered"
    elif order.next in status.stretches:
        said = "open"
    elif status.villages.get(order.next, "served") in ("served", "intact"):
        said = "arrived"
    else:
        said = "damaged" if place in scenario.damaged else "intact"
    return {"village": order.next, "status": said, "vehicle": order.vehicle, "minute": order.arrive}


def play(mission, scenario, reports=10_000):
    status = mission.status()
    for _ in range(reports):
        if (report := next_report(status, scenario)) is None:
            break
        status = mission.report(**report)
    return status


def order(status, vehicle):
    return next(order for order in status.orders if order.vehicle == vehicle)


def planned(status, kind="truck"):
    """Return the places that the vehicles of this kind are ordered to."""
    return {
        stop for order in status.orders if order.kind == kind for stop in (order.next, *order.stops)
    }


def a_point_on(mission, truck, share):
    index, roads = mission.region.problem.index, mission.region.roads
    way = roads.way(index[truck.origin], index[truck.next])
    return tuple(way[int(share * len(way))][::-1])


def longest_leg(status):
    trucks = [order for order in status.orders if order.kind == "truck" and order.action == "go"]
    return max(trucks, key=lambda order: order.arrive - order.depart)


def alarms(status):
    return {(alarm.kind, alarm.subject) for alarm in status.alarms}


def exported(mission):
    """Export the mission, and return the text of each file by its name."""
    folder = mission.path.parent / "exported"
    mission.export(folder)
    return {path.name: path.read_text(encoding="utf-8-sig") for path in folder.iterdir()}
