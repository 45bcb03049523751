"""What a user may say about the input. Options override the file."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypedDict

from outrider.basics.errors import InputError
from outrider.flight.rules import AUTOPILOTS, Autopilot, FlightRules
from outrider.formats import cells
from outrider.formats.files import PathLike
from outrider.formats.wpml import MODELS
from outrider.model.objectives import Objective, check_objective
from outrider.model.problem import check_probability

TRUCK_SPEED_KPH = 30.0
TRUCK_SIZES = {
    "truck_weight": 200,
    "truck_height": 6,
    "truck_width": 6,
    "truck_length": 60,
}  # at most
# With any of these, flights are timed as they are flown.
FLIGHT_OPTIONS = (
    "elevation",
    "no_fly",
    "wind",
    "climb_rate",
    "descent_rate",
    "autopilot",
    "launch",
)


class ReadOptions(TypedDict, total=False):
    """The keyword arguments of `outrider.read`. Each is the command's option of the same name."""

    depot: str | None
    trucks: int | None
    drones: int | None
    alpha: float | None
    truck_speed: float | None
    drone_speed: float | None
    service_time: float | None
    drone_endurance: float | None
    swap_time: float | None
    battery_reserve: float | None
    look_time: float | None
    elevation: PathLike | None
    no_fly: PathLike | None
    wind: str | Sequence[float] | None
    climb_rate: float | None
    descent_rate: float | None
    max_height: float | None
    autopilot: Autopilot | None
    dji_model: str | None
    launch: str | None
    fleet: PathLike | None
    carried: bool
    truck_capacity: float | None
    reload_time: float | None
    demand: float | None
    objective: Objective | None
    prior: float | None
    epicentre: str | Sequence[float] | None
    magnitude: float | None
    hazard: PathLike | None
    roads: PathLike | None
    closed: PathLike | None
    road_speeds: Mapping[str, float]
    max_off_road: float
    truck_weight: float | None
    truck_height: float | None
    truck_width: float | None
    truck_length: float | None
    matrix: PathLike | None
    columns: Mapping[str, str]
    sheet: str | None
    layers: Mapping[str, str]
    crs: str | int | None
    encoding: str | None
    keep_outliers: bool
    unrounded: bool


@dataclass(frozen=True)
class Options:
    depot: str | None = None
    trucks: int | None = None
    drones: int | None = None
    alpha: float | None = None
    truck_speed: float | None = None
    drone_speed: float | None = None
    service_time: float | None = None
    drone_endurance: float | None = None
    swap_time: float | None = None
    battery_reserve: float | None = None
    look_time: float | None = None
    elevation: PathLike | None = None
    no_fly: PathLike | None = None
    wind: str | Sequence[float] | None = None
    climb_rate: float | None = None
    descent_rate: float | None = None
    max_height: float | None = None
    autopilot: Autopilot | None = None
    dji_model: str | None = None
    launch: str | None = None
    altitude: float = FlightRules.clearance
    fleet: PathLike | None = None
    carried: bool = False
    truck_capacity: float | None = None
    reload_time: float | None = None
    demand: float | None = None
    objective: Objective | None = None
    prior: float | None = None
    epicentre: str | Sequence[float] | None = None
    magnitude: float | None = None
    hazard: PathLike | None = None
    roads: PathLike | None = None
    closed: PathLike | None = None
    road_speeds: Mapping[str, float] = field(default_factory=dict)
    max_off_road: float = 1.0
    truck_weight: float | None = None
    truck_height: float | None = None
    truck_width: float | None = None
    truck_length: float | None = None
    matrix: PathLike | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    layers: Mapping[str, str] = field(default_factory=dict)
    crs: str | int | None = None
    encoding: str | None = None
    keep_outliers: bool = False
    unrounded: bool = False

    def __post_init__(self) -> None:
        speeds = "alpha", "truck_speed", "drone_speed"
        for name in (*speeds, "drone_endurance", "truck_capacity", "max_off_road"):
            value = getattr(self, name)
            if value is not None and not 0 < value < math.inf:
                raise InputError(f"{flag_of(name)} is {value:g}. Give a number above 0.")
        for name in ("service_time", "swap_time", "look_time", "reload_time"):
            value = getattr(self, name)
            if value is not None and not 0 <= value < math.inf:
                raise InputError(f"{flag_of(name)} is {value:g}. Give a time of 0 or more.")
        if self.battery_reserve and not 1 <= self.battery_reserve <= 90:
            raise InputError(
                f"--battery-reserve is {self.battery_reserve:g}. Give a percentage from 1 to 90, "
                "such as 20, or 0 for none."
            )
        if self.demand is not None and not 0 <= self.demand < math.inf:
            raise InputError(f"--demand is {self.demand:g}. Give an amount of 0 or more.")
        if not isinstance(self.fleet, str | os.PathLike | None):
            raise InputError("fleet is a table's path. For a Fleet, use Problem.with_fleet.")
        if self.carried and self.launch is not None:
            raise InputError("--carried drones take off from the trucks. Leave out --launch.")
        if self.objective is not None:
            check_objective(self.objective)
        if self.prior is not None:
            check_probability(self.prior, "--prior")
        self._check_hazard()
        self._check_maps()
        self._check_flight()

    def _check_flight(self) -> None:
        if not 1 <= self.altitude <= 5000:
            raise InputError(
                f"--altitude is {self.altitude:g}. Give metres above the terrain, such as 80."
            )
        for name in ("climb_rate", "descent_rate"):
            if (rate := getattr(self, name)) is not None and not 0.2 <= rate <= 10:
                raise InputError(f"{flag_of(name)} is {rate:g}. Give m/s, from 0.2 to 10.")
        for name, known in (("autopilot", AUTOPILOTS), ("dji_model", MODELS)):
            if (given := getattr(self, name)) is not None and given not in known:
                raise InputError(f"{flag_of(name)} is {given!r}. Choose {', '.join(known)}.")
        if self.dji_model and self.autopilot != "dji":
            raise InputError("--dji-model is for DJI's plans. Add --autopilot dji.")
        limits = AUTOPILOTS[self.autopilot or FlightRules.autopilot]
        if self.elevation is None and not limits.knows_terrain:
            raise InputError(
                f"{limits.name} cannot follow the terrain by itself, so with no heights of the "
                "ground its plans could fly into a hill. Add --elevation with SRTM or GeoTIFF files."
            )
        if self.max_height is not None and self.elevation is None:
            raise InputError("--max-height needs the heights of the ground. Add --elevation PATH.")
        if self.max_height is not None and not 0 < self.max_height <= limits.greatest_height:
            raise InputError(
                f"--max-height is {self.max_height:g}. Give metres above the launch point, up to "
                f"the {limits.greatest_height:,g} that {limits.name} allows."
            )

    def _check_maps(self) -> None:
        for name, most in TRUCK_SIZES.items():
            if (value := getattr(self, name)) is not None and not 0 < value <= most:
                unit = "tonnes" if name == "truck_weight" else "metres"
                raise InputError(f"{flag_of(name)} is {value:g}. Give {unit}, up to {most}.")
            if value and not self.roads:
                raise InputError(f"{flag_of(name)} needs a road file. Add --roads FILE.")
        for role in self.layers:
            if role not in ("villages", "roads", "closed", "hazard", "no-fly"):
                raise InputError(
                    f"--layer has no role {role!r}. Choose villages, roads, closed, hazard or no-fly."
                )
            if role != "villages" and not getattr(self, role.replace("-", "_")):
                raise InputError(f"--layer {role}= needs its file. Add --{role} FILE.")
        if self.roads and self.matrix:
            raise InputError("--roads and --matrix both give the trucks' times. Keep one.")
        if not self.roads and (self.closed or self.road_speeds):
            raise InputError("--closed and --road-speed need a road file. Add --roads FILE.")

    def _check_hazard(self) -> None:
        names = "prior", "epicentre", "hazard"
        if len(given := [flag_of(name) for name in names if getattr(self, name) is not None]) > 1:
            raise InputError(f"{' and '.join(given)} each give the chances of damage. Keep one.")
        if (self.epicentre is None) != (self.magnitude is None):
            raise InputError("--epicentre LAT,LON and --magnitude go together. Give both.")
        if self.magnitude is not None and not 1 <= self.magnitude <= 10:
            raise InputError(f"--magnitude is {self.magnitude:g}. Give one from 1 to 10.")

    @property
    def system(self) -> str | None:
        return None if self.crs is None else str(self.crs).strip()

    @property
    def epicentre_position(self) -> tuple[float, float]:
        """Latitude and longitude."""
        given: Any = self.epicentre
        try:
            lat, lon = cells.lat_lon(given) if isinstance(given, str) else map(float, given)
        except (ValueError, TypeError):
            lat = lon = math.nan
        if not (abs(lat) <= 90 and abs(lon) <= 360):
            raise InputError(
                f"--epicentre is {given!r}. Give the latitude and then the longitude, in degrees, "
                "such as 42.83,13.11."
            )
        return lat, lon

    @property
    def nominal_speed(self) -> float:
        """The trucks' km/h in straight lines, and what `alpha` is a multiple of."""
        if self.truck_speed is None and self.alpha and self.drone_speed:
            return self.drone_speed / self.alpha
        return self.truck_speed or TRUCK_SPEED_KPH

    def drones_alpha(self, listed: float) -> float:
        if self.drone_speed is None:
            return self.alpha or listed
        alpha = self.drone_speed / self.nominal_speed
        if self.alpha is not None and not math.isclose(alpha, self.alpha):
            raise InputError(
                f"--drone-speed over --truck-speed is {alpha:g}, but --alpha is {self.alpha:g}. "
                "Leave one of the three out."
            )
        return alpha


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")
