"""Writes a sortie for ArduCopter or PX4, as QGroundControl and Mission Planner read it.

The files are a .plan, a list of waypoints, and the autopilot's parameters.
"""

import json
from typing import Any, NamedTuple

from outrider.flight.barometer import standard_celsius
from outrider.flight.rules import CORRIDOR_M
from outrider.flight.sortie import Sortie

_WAYPOINT, _RETURN, _LAND, _TAKEOFF, _CHANGE_SPEED = 16, 20, 21, 22, 178  # MAV_CMD
_ABOVE_SEA, _NO_POSITION, _ABOVE_TERRAIN = 0, 2, 10  # MAV_FRAME
_ALTITUDE_MODES = {_ABOVE_SEA: 2, _ABOVE_TERRAIN: 4}  # QGroundControl's codes for the frames
_FIRMWARES = {"ardupilot": 3, "px4": 12}  # MAV_AUTOPILOT
_QUADROTOR = 2  # MAV_TYPE
_GROUND_SPEED = 1  # SPEED_TYPE
_INT8, _INT16, _INT32, _FLOAT = 2, 4, 6, 9  # MAV_PARAM_TYPE
_PARAMETER_TYPES = {"RTL_CONE_ANG": _INT32, "RTL_ALT": _INT32}  # those not listed are floats
_PARAMETER_TYPES |= dict.fromkeys(("RTL_SPEED", "LAND_SPEED_HIGH"), _INT16)
_PARAMETER_TYPES |= dict.fromkeys(("RTL_ALT_TYPE", "WPNAV_RFND_USE", "WP_RFND_USE"), _INT8)


class _Item(NamedTuple):
    """One MAVLink mission item."""

    command: int
    frame: int
    params: tuple[float | None, ...]  # None leaves the heading to the aircraft


def _frame(sortie: Sortie) -> int:
    """Return the frame of the heights: above the sea if the terrain is known, else above ground.

    Heights above the sea hold wherever the aircraft takes off.
    """
    return _ABOVE_SEA if sortie.airspace.terrain else _ABOVE_TERRAIN


def _items(sortie: Sortie) -> list[_Item]:
    """Return the sortie's mission items, from take-off to landing.

    The way home is flown by waypoints, since a return to launch ignores the ground and no-fly
    areas.
    """
    frame = _frame(sortie)
    home = sortie.waypoints[0]
    speed = None

    def at(command: int, lat: float, lon: float, height: float, pause: float = 0.0) -> _Item:
        return _Item(command, frame, (pause, 0, 0, None, lat, lon, height))

    # For ArduCopter, 0, 0 is where it stands. PX4 climbs there too, but checks the position.
    placed = sortie.launch_given or sortie.airspace.rules.autopilot == "px4"
    items = [at(_TAKEOFF, *((home.lat, home.lon) if placed else (0.0, 0.0)), home.height)]
    for number, waypoint in enumerate(sortie.waypoints):
        if waypoint.speed != speed or number == 1:  # some firmware forgets it after the take-off
            speed = waypoint.speed
            items.append(_Item(_CHANGE_SPEED, _NO_POSITION, (_GROUND_SPEED, speed, -1, 0, 0, 0, 0)))
        items.append(at(_WAYPOINT, waypoint.lat, waypoint.lon, waypoint.height, waypoint.pause))
    if sortie.launch_given or sortie.lands_away:
        last = sortie.waypoints[-1] if sortie.lands_away else home
        return [*items, at(_LAND, last.lat, last.lon, sortie.landing_height)]
    return [*items, _Item(_RETURN, _NO_POSITION, (0,) * 7)]


def qgc_plan(sortie: Sortie) -> str:
    """Return the sortie as the JSON of a QGroundControl .plan file."""
    home = sortie.waypoints[0]
    mission = {
        "cruiseSpeed": sortie.cruise_speed,  # these two only feed QGroundControl's estimate
        "hoverSpeed": sortie.cruise_speed,
        "firmwareType": _FIRMWARES[sortie.airspace.rules.autopilot],
        "globalPlanAltitudeMode": _ALTITUDE_MODES[_frame(sortie)],
        "items": [
            _simple_item(number, mission_item)
            for number, mission_item in enumerate(_items(sortie), start=1)
        ],
        "plannedHomePosition": [home.lat, home.lon, sortie.launch_height],
        "vehicleType": _QUADROTOR,
        "version": 2,
    }
    plan = {
        "fileType": "Plan",
        "geoFence": {"circles": [], "polygons": [], "version": 2},
        "groundStation": "Outrider",
        "mission": mission,
        "rallyPoints": {"points": [], "version": 2},
        "version": 1,
    }
    return json.dumps(plan, indent=2, allow_nan=False)


def _simple_item(number: int, item: _Item) -> dict[str, Any]:
    fields = item._asdict() | {"autoContinue": True, "doJumpId": number, "type": "SimpleItem"}
    if item.frame == _NO_POSITION:
        return fields
    height, mode = item.params[6], _ALTITUDE_MODES[item.frame]
    return fields | {"AMSLAltAboveTerrain": None, "Altitude": height, "AltitudeMode": mode}


def waypoint_file(sortie: Sortie) -> str:
    """Return the sortie in Mission Planner's format, QGC WPL 110, whose first row is home."""
    home = sortie.waypoints[0]
    first = _Item(_WAYPOINT, _ABOVE_SEA, (0, 0, 0, 0, home.lat, home.lon, sortie.launch_height))
    lines = ["QGC WPL 110"]
    for number, (command, frame, params) in enumerate([first, *_items(sortie)]):
        values = (f"{param or 0:.7f}" for param in params)
        lines.append("\t".join(map(str, (number, int(number == 0), frame, command, *values, 1))))
    return "\n".join(lines) + "\n"


def _parameters(sortie: Sortie) -> dict[str, float]:
    """Return the parameters that the plan relies on and no mission can set, in the order to set them.

    A plan may end with a return from straight above home. The cone round home spares that return
    the climb to the return height, so the drone comes straight down.
    """
    px4 = sortie.airspace.rules.autopilot == "px4"
    return _px4_parameters(sortie) if px4 else _arducopter_parameters(sortie)


def _px4_parameters(sortie: Sortie) -> dict[str, float]:
    """Return PX4's parameters. It cuts a value to its maximum at once, so the maxima come first.

    They bind the pilot's sticks too, so none is put below its default.
    """
    rules, speed = sortie.airspace.rules, sortie.cruise_speed
    return {
        "RTL_RETURN_ALT": sortie.return_height or 0.0,
        "RTL_MIN_DIST": 1.5 * CORRIDOR_M,
        "RTL_CONE_ANG": 45,
        "MPC_XY_VEL_ALL": -10,  # unless they are negative, these two overwrite all that follow
        "MPC_Z_VEL_ALL": -3,
        "MPC_XY_VEL_MAX": max(speed, 12),
        "MPC_Z_VEL_MAX_UP": max(rules.climb_rate, 3),
        "MPC_Z_VEL_MAX_DN": max(rules.descent_rate, 1.5),
        "MPC_XY_CRUISE": speed,
        "MPC_Z_V_AUTO_UP": rules.climb_rate,
        "MPC_Z_V_AUTO_DN": rules.descent_rate,
    }


def _arducopter_parameters(sortie: Sortie) -> dict[str, float]:
    """Return ArduCopter's parameters. Version 4.7 renamed them, so both names are given."""
    rules, height = sortie.airspace.rules, sortie.return_height
    metres = {
        ("RTL_ALT", "RTL_ALT_M"): height or rules.clearance,
        ("RTL_SPEED", "RTL_SPEED_MS"): sortie.cruise_speed,
        ("WPNAV_SPEED_UP", "WP_SPD_UP"): rules.climb_rate,
        ("WPNAV_SPEED_DN", "WP_SPD_DN"): rules.descent_rate,
        ("LAND_SPEED_HIGH", "LAND_SPD_HIGH_MS"): rules.descent_rate,
    }
    parameters: dict[str, float] = {"RTL_ALT_TYPE": 0, "RTL_CONE_SLOPE": 3}
    if height is None:
        # Follow the terrain data. A rangefinder would be preferred, and may not reach that high.
        parameters |= {"RTL_ALT_TYPE": 1, "WPNAV_RFND_USE": 0, "WP_RFND_USE": 0}
    else:
        # Some builds would scale heights by the warmth of their own board. 0 leaves them to it.
        parameters["BARO_GND_TEMP"] = round(standard_celsius(sortie.launch_height), 1) or 0.1
    return (
        parameters
        | {old: round(100 * value) for (old, _), value in metres.items()}
        | {new: value for (_, new), value in metres.items()}
    )


def qgc_parameters(sortie: Sortie) -> str:
    """Return the sortie's parameters as QGroundControl's .params file."""
    return "".join(
        f"1\t1\t{name}\t{value:g}\t{_PARAMETER_TYPES.get(name, _FLOAT)}\n"
        for name, value in _parameters(sortie).items()
    )


def mission_planner_parameters(sortie: Sortie) -> str:
    """Return the sortie's parameters as Mission Planner's .param file."""
    return "".join(f"{name},{value:g}\n" for name, value in _parameters(sortie).items())
