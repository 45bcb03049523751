"""Writes a sortie as DJI's KMZ (WPML), for Pilot 2. Heights are above the take-off point."""

import io
import zipfile
from typing import TYPE_CHECKING, Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from outrider.basics.choices import DjiModel

if TYPE_CHECKING:
    from outrider.flight.sortie import Sortie, Waypoint

# For each model, DJI's codes for the aircraft, its variant and its camera.
MODELS: dict[DjiModel, tuple[int, int, int]] = {
    "m3e": (77, 0, 66),
    "m3t": (77, 1, 67),
    "m3m": (77, 2, 68),
    "m30": (67, 0, 52),
    "m30t": (67, 1, 53),
    "m300": (60, 0, 43),
    "m350": (89, 0, 43),
}

Tree = dict[str, Any]  # XML elements by tag, where a list stands for a repeated element

_NAMESPACES = {
    "xmlns": "http://www.opengis.net/kml/2.2",
    "xmlns:wpml": "http://www.dji.com/wpmz/1.0.6",
}
_KML_TAGS = ("Document", "Folder", "Placemark", "Point", "coordinates")
_STRAIGHT = "toPointAndStopWithDiscontinuityCurvature"  # a curve would leave the corridor
_HEADING = {
    "waypointHeadingMode": "followWayline",
    "waypointHeadingAngle": 0,
    "waypointPoiPoint": "0.000000,0.000000,0.000000",
    "waypointHeadingPathMode": "followBadArc",
}
_CREATED_MS = 1_577_836_800_000  # a fixed time, so that the same sortie gives the same file


def kmz(sortie: "Sortie", *, returns_on_lost_link: bool) -> bytes:
    """Return the sortie as the bytes of a KMZ file.

    If the radio link is lost, the drone returns home with `returns_on_lost_link`, and otherwise
    flies on.
    """
    config = _mission_config(sortie, returns_on_lost_link)
    made = {"createTime": _CREATED_MS, "updateTime": _CREATED_MS}
    documents = {
        "wpmz/template.kml": made | {"missionConfig": config, "Folder": _template(sortie)},
        "wpmz/waylines.wpml": {"missionConfig": config, "Folder": _wayline(sortie)},
    }
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, document in documents.items():
            root = Element("kml", _NAMESPACES)
            _append(root, {"Document": document})
            indent(root)
            text = tostring(root, "UTF-8", xml_declaration=True)
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def _mission_config(sortie: "Sortie", returns_on_lost_link: bool) -> Tree:
    aircraft, variant, camera = MODELS[sortie.airspace.rules.dji_model]
    return {
        "flyToWaylineMode": "safely",
        "finishAction": "autoLand" if sortie.lands_away else "goHome",
        "exitOnRCLost": "executeLostAction" if returns_on_lost_link else "goContinue",
        "executeRCLostAction": "goBack",
        "takeOffSecurityHeight": sortie.climb,
        "globalTransitionalSpeed": sortie.cruise_speed,
        "globalRTHHeight": sortie.return_height,
        "droneInfo": {"droneEnumValue": aircraft, "droneSubEnumValue": variant},
        "payloadInfo": {
            "payloadEnumValue": camera,
            "payloadSubEnumValue": 0,
            "payloadPositionIndex": 0,
        },
    }


def _template(sortie: "Sortie") -> Tree:
    """Return the template.

    Pilot 2 remakes the wayline from it, so it has all heights and speeds.
    """
    return {
        "templateType": "waypoint",
        "templateId": 0,
        "waylineCoordinateSysParam": {
            "coordinateMode": "WGS84",
            "heightMode": "relativeToStartPoint",
            "positioningType": "GPS",
        },
        "autoFlightSpeed": sortie.cruise_speed,
        "globalHeight": sortie.return_height,
        "caliFlightEnable": 0,
        "gimbalPitchMode": "manual",
        "globalWaypointHeadingParam": _HEADING | {"waypointHeadingPoiIndex": 0},
        "globalWaypointTurnMode": _STRAIGHT,
        "globalUseStraightLine": 1,
        "Placemark": [
            _place(index, waypoint)
            | {"ellipsoidHeight": height, "height": height, "waypointSpeed": speed}
            | {"useGlobalHeight": 0, "useGlobalSpeed": 0}
            | {"useGlobalHeadingParam": 1, "useGlobalTurnParam": 1, "useStraightLine": 1}
            | _hover(sortie, index)
            | {"isRisky": 0}
            for index, (waypoint, height, speed) in enumerate(_steps(sortie))
        ],
        "payloadParam": {
            "payloadPositionIndex": 0,
            "meteringMode": "average",
            "dewarpingEnable": 0,
            "returnMode": "singleReturnStrongest",
            "samplingRate": 240000,
            "scanningMode": "nonRepetitive",
            "modelColoringEnable": 0,
            "imageFormat": "visible"
            if sortie.airspace.rules.dji_model in ("m3e", "m3m")
            else "wide",
        },
    }


def _wayline(sortie: "Sortie") -> Tree:
    heading = _HEADING | {"waypointHeadingAngleEnable": 0, "waypointHeadingPoiIndex": 0}
    return {
        "templateId": 0,
        "executeHeightMode": "relativeToStartPoint",
        "waylineId": 0,
        "distance": sortie.metres,
        "duration": sortie.seconds,
        "autoFlightSpeed": sortie.cruise_speed,
        "Placemark": [
            _place(index, waypoint)
            | {
                "executeHeight": height,
                "waypointSpeed": speed,
                "waypointHeadingParam": heading,
                "waypointTurnParam": {"waypointTurnMode": _STRAIGHT, "waypointTurnDampingDist": 0},
                "useStraightLine": 1,
            }
            | _hover(sortie, index)
            | {
                "waypointGimbalHeadingParam": {
                    "waypointGimbalPitchAngle": 0,
                    "waypointGimbalYawAngle": 0,
                },
                "isRisky": 0,
                "waypointWorkType": 0,
            }
            for index, (waypoint, height, speed) in enumerate(_steps(sortie))
        ],
    }


def _steps(sortie: "Sortie") -> list[tuple["Waypoint", float, float]]:
    """Return each waypoint with its height above the take-off point, and the speed to the next."""
    waypoints = sortie.waypoints
    speeds = [*(waypoint.speed for waypoint in waypoints[1:]), sortie.cruise_speed]
    heights = [waypoint.height - sortie.launch_height for waypoint in waypoints]
    return list(zip(waypoints, heights, speeds, strict=True))


def _place(index: int, waypoint: "Waypoint") -> Tree:
    return {"Point": {"coordinates": f"{waypoint.lon:.7f},{waypoint.lat:.7f}"}, "index": index}


def _hover(sortie: "Sortie", index: int) -> Tree:
    """Return the action that hovers at a waypoint, or nothing if it has no pause."""
    if not (pause := sortie.waypoints[index].pause):
        return {}
    group = {
        "actionGroupId": sum(waypoint.pause > 0 for waypoint in sortie.waypoints[:index]),
        "actionGroupStartIndex": index,
        "actionGroupEndIndex": index,
        "actionGroupMode": "sequence",
        "actionTrigger": {"actionTriggerType": "reachPoint"},
        "action": {
            "actionId": 0,
            "actionActuatorFunc": "hover",
            "actionActuatorFuncParam": {"hoverTime": pause},
        },
    }
    return {"actionGroup": group}


def _append(parent: Element, tree: Tree) -> None:
    for name, content in tree.items():
        for value in content if isinstance(content, list) else [content]:
            child = SubElement(parent, name if name in _KML_TAGS else f"wpml:{name}")
            if isinstance(value, dict):
                _append(child, value)
            else:
                child.text = (
                    f"{value:.2f}".rstrip("0").rstrip(".")
                    if isinstance(value, float)
                    else str(value)
                )
