"""What requests may hold. A JSON body's fields are the arguments of the mission's method."""

from typing import Any

from fastapi import UploadFile
from pydantic import BaseModel, ConfigDict

from outrider.missions.log.events import Reported, Verdict
from outrider.model.fleet import Kind
from outrider.model.objectives import Objective
from outrider.region.options import Options
from outrider.report.crew_files import ALTITUDE_M


class Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _AtMinute(Body):
    minute: float | None = None


class _Timed(_AtMinute):
    time: str | None = None


class _Override(_AtMinute):
    preview: bool = False


class _Road(Body):
    at: tuple[float, float] | None = None
    between: tuple[str, str] | None = None


class _Levels(_Timed):
    battery: float | None = None
    load: float | None = None


class ReportBody(_Levels):
    village: str
    status: Reported
    vehicle: str | None = None
    amount: float | None = None
    demand: float | None = None
    at: tuple[float, float] | None = None


class LevelBody(_Levels):
    vehicle: str


class LateBody(_Timed):
    vehicle: str
    delay: float


class SettleBody(_AtMinute):
    village: str
    status: Verdict


class ClosureBody(_Timed, _Road):
    vehicle: str | None = None


class ReopenBody(_Override, _Road):
    pass


class SlowBody(ReopenBody):
    delay: float


class LostBody(_Timed):
    vehicle: str


class AddedBody(_Timed):
    kind: Kind
    name: str | None = None
    base: str | None = None
    capacity: float | None = None
    endurance: float | None = None


class VillageBody(_Override):
    village: str


class NewVillageBody(VillageBody):
    at: tuple[float, float] | None = None
    people: float | None = None
    demand: float | None = None


class SendBody(VillageBody):
    vehicle: str


class HoldBody(_Timed, _Override):
    vehicle: str | None = None


class RadioedBody(Body):
    vehicle: str | None = None
    number: int | None = None


class NoteBody(_Timed):
    text: str


class StartBody(Body):
    wait: bool = False
    draft: str | None = None


class StartClockBody(Body):
    time: str | None = None


class SetTimeBody(Body):
    time: str


class UndoBody(Body):
    number: int | None = None


ENTRIES: dict[str, type[Body]] = {
    "report": ReportBody,
    "report_level": LevelBody,
    "report_late": LateBody,
    "settle": SettleBody,
    "close_road": ClosureBody,
    "slow_road": SlowBody,
    "reopen_road": ReopenBody,
    "lose_vehicle": LostBody,
    "add_vehicle": AddedBody,
    "add_village": NewVillageBody,
    "drop_village": VillageBody,
    "mark_urgent": VillageBody,
    "send": SendBody,
    "hold": HoldBody,
    "resume": HoldBody,
    "radioed": RadioedBody,
    "note": NoteBody,
    "start_clock": StartClockBody,
    "set_time": SetTimeBody,
    "undo": UndoBody,
}
"""By the mission's method."""


class ImportForm(Body):
    reports: UploadFile
    sheet: str | None = None
    encoding: str | None = None
    name_column: str | None = None
    status_column: str | None = None

    @property
    def columns(self) -> dict[str, str]:
        given = {"name": self.name_column, "status": self.status_column}
        return {role: heading for role, heading in given.items() if heading}


class VillagesForm(Body):
    villages: UploadFile
    villages_layer: str | None = None
    crs: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    name_column: str | None = None
    lat_column: str | None = None
    lon_column: str | None = None

    @property
    def columns(self) -> dict[str, str]:
        given = {"name": self.name_column, "lat": self.lat_column, "lon": self.lon_column}
        # A mission learns of damage from reports, so a column about it cannot be in the way.
        return {role: heading for role, heading in given.items() if heading} | {"damaged": ""}

    @property
    def layers(self) -> dict[str, str]:
        given = (
            (field.removesuffix("_layer"), name) for field, name in self if field.endswith("_layer")
        )
        return {role.replace("_", "-"): name for role, name in given if name}

    @property
    def reading(self) -> Options:
        """For the villages alone."""
        layers = {role: name for role, name in self.layers.items() if role == "villages"}
        given: Any = self.model_dump(include={"sheet", "crs", "encoding"})
        return Options(columns=self.columns, layers=layers, **given)


class PlanForm(VillagesForm):
    roads: UploadFile | None = None
    closed: UploadFile | None = None
    fleet: UploadFile | None = None
    hazard: UploadFile | None = None
    known: UploadFile | None = None
    elevation: UploadFile | None = None
    no_fly: UploadFile | None = None
    no_fly_layer: str | None = None
    launch: str | None = None
    wind: str | None = None
    autopilot: str | None = None
    dji_model: str | None = None
    climb_rate: float | None = None
    descent_rate: float | None = None
    max_height: float | None = None
    roads_layer: str | None = None
    closed_layer: str | None = None
    hazard_layer: str | None = None
    truck_weight: float | None = None
    truck_height: float | None = None
    truck_width: float | None = None
    truck_length: float | None = None
    depot: str | None = None
    trucks: int | None = None
    drones: int | None = None
    truck_speed: float | None = None
    drone_speed: float | None = None
    service_time: float | None = None
    drone_endurance: float | None = None
    swap_time: float | None = None
    battery_reserve: float | None = None
    look_time: float | None = None
    carried: bool = False
    truck_capacity: float | None = None
    reload_time: float | None = None
    demand: float | None = None
    objective: Objective | None = None
    prior: float | None = None
    epicentre: str | None = None
    magnitude: float | None = None
    timezone: str | None = None
    max_off_road: float = Options.max_off_road
    keep_outliers: bool = False
    altitude: float = ALTITUDE_M
    policy: str | None = None
    seed: int = 0

    @property
    def road_speeds(self) -> dict[str, float]:
        return {}
