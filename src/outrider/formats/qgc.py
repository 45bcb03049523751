"""Writes one sortie as a QGroundControl .plan file."""

import json
from collections.abc import Sequence
from typing import Any

from outrider.model.problem import Place

_WAYPOINT, _LAND, _TAKEOFF = 16, 21, 22  # MAVLink's MAV_CMD_NAV_…
_ABOVE_TERRAIN = 10  # MAV_FRAME_GLOBAL_TERRAIN_ALT
_TERRAIN_MODE = 4  # QGroundControl's AltitudeModeTerrainFrame
_ARDUPILOT, _QUADROTOR = 3, 2

PILOT_CHECKS = (
    "Heights are above the terrain. Outrider has no elevation data: the autopilot must support the "
    "terrain frame (ArduPilot does) and have terrain data for the whole sortie loaded.",
    "Look at the terrain profile in QGroundControl: ridges, power lines and masts on each leg, and "
    "whether the drone can climb as steeply as the ground.",
    "The return-to-launch failsafe may ignore terrain. Set its height or make it follow terrain.",
    "Times allow nothing for wind or climbing: the battery reserve must cover those.",
    "Check the home position, the radio range, airspace and permissions.",
)


def sortie_plan(
    depot: Place,
    villages: Sequence[Place],
    altitude_m: float,
    speed_kph: float,
    look_seconds: float,
) -> str:
    """The way home is a waypoint and a landing, since return-to-launch may ignore the terrain."""
    steps = [(_TAKEOFF, depot, altitude_m, 0.0)]
    steps += [(_WAYPOINT, place, altitude_m, look_seconds) for place in villages]
    steps += [(_WAYPOINT, depot, altitude_m, 0.0), (_LAND, depot, 0.0, 0.0)]
    items = [_item(number, *step) for number, step in enumerate(steps, start=2)]
    # hoverSpeed and cruiseSpeed only feed QGroundControl's estimate.
    speed = {"autoContinue": True, "command": 178, "doJumpId": 2, "frame": 2, "type": "SimpleItem"}
    items[:1] = [
        items[0] | {"doJumpId": 1},
        speed | {"params": [1, speed_kph / 3.6, -1, 0, 0, 0, 0]},
    ]
    mission = {
        "cruiseSpeed": speed_kph / 3.6,
        "firmwareType": _ARDUPILOT,
        "globalPlanAltitudeMode": _TERRAIN_MODE,
        "hoverSpeed": speed_kph / 3.6,
        "items": items,
        "plannedHomePosition": [depot.y, depot.x, 0],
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
    return json.dumps(plan, indent=2)


def _item(number: int, command: int, place: Place, altitude: float, hold: float) -> dict[str, Any]:
    return {
        "AMSLAltAboveTerrain": None,
        "Altitude": altitude,
        "AltitudeMode": _TERRAIN_MODE,
        "autoContinue": True,
        "command": command,
        "doJumpId": number,
        "frame": _ABOVE_TERRAIN,
        "params": [hold, 0, 0, None, place.y, place.x, altitude],
        "type": "SimpleItem",
    }
