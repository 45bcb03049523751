"""The routes. Each parses a request, calls the desk or the mission, and returns JSON."""

from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, Form, Request, Response, UploadFile
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse
from pydantic import BaseModel, ConfigDict

from outrider.missions.reports import Reported
from outrider.missions.starting import draft_mission
from outrider.model.errors import InputError, OutriderError
from outrider.model.fleet import Kind
from outrider.region.keywords import Keywords
from outrider.region.options import Options
from outrider.region.reader import place_names
from outrider.report.crew_files import ALTITUDE_M
from outrider.report.pages import render
from outrider.web.desk import Desk
from outrider.web.guard import Guard, refusal
from outrider.web.uploads import received

Json = dict[str, Any]

api = APIRouter(prefix="/api")


def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


AtDesk = Annotated[Desk, Depends(_desk)]


class _Body(BaseModel):
    model_config = ConfigDict(extra="forbid")


class _Timed(_Body):
    minute: float | None = None


class ReportBody(_Timed):
    village: str
    status: Reported
    vehicle: str | None = None


class ClosureBody(_Timed):
    at: tuple[float, float] | None = None
    between: tuple[str, str] | None = None
    vehicle: str | None = None


class LostBody(_Timed):
    vehicle: str


class AddedBody(_Timed):
    kind: Kind


class UndoBody(_Body):
    number: int | None = None


class VillagesForm(_Body):
    villages: UploadFile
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


class PlanForm(VillagesForm):
    roads: UploadFile | None = None
    closed: UploadFile | None = None
    depot: str | None = None
    trucks: int | None = None
    drones: int | None = None
    truck_speed: float | None = None
    drone_speed: float | None = None
    service_time: float | None = None
    drone_endurance: float | None = None
    max_off_road: float = Options.max_off_road
    keep_outliers: bool = False
    altitude: float = ALTITUDE_M
    policy: str | None = None
    seed: int = 0


@api.post("/places")
def places(desk: AtDesk, form: Annotated[VillagesForm, Form()]) -> Json:
    with desk.planning, received({"villages": form.villages}) as (paths, _):
        options = Options(columns=form.columns, sheet=form.sheet, encoding=form.encoding)
        return {"places": place_names(_villages(paths), options)}


@api.post("/plan")
def plan(desk: AtDesk, form: Annotated[PlanForm, Form()]) -> Json:
    if desk.started:
        raise InputError("A mission is running. For another, start the server with another file.")
    uploads = {"villages": form.villages, "roads": form.roads, "closed": form.closed}
    given: Any = form.model_dump(include=set(Keywords.__optional_keys__) - uploads.keys())
    with desk.planning:
        with received(uploads) as (paths, warnings):
            given |= {
                "roads": paths.get("roads"),
                "closed": paths.get("closed"),
                "columns": form.columns,
            }
            draft = draft_mission(
                _villages(paths),
                form.policy,
                form.altitude,
                given | {"progress": desk.report_progress},
            )
        desk.draft, desk.warnings = draft, warnings
    return desk.view(None)


def _villages(paths: dict[str, Path]) -> Path:
    if "villages" not in paths:
        raise InputError("No file of villages was sent. Choose one.")
    return paths["villages"]


@api.post("/start")
def start(desk: AtDesk) -> Json:
    desk.start()
    return desk.mission.status().to_dict()


@api.get("/status")
def status(desk: AtDesk) -> Json:
    return desk.mission.status().to_dict()


@api.post("/report")
def report(desk: AtDesk, body: ReportBody) -> Json:
    return desk.mission.report(**dict(body)).to_dict()


@api.post("/close-road")
def close_road(desk: AtDesk, body: ClosureBody) -> Json:
    return desk.mission.close_road(**dict(body)).to_dict()


@api.post("/lose-vehicle")
def lose_vehicle(desk: AtDesk, body: LostBody) -> Json:
    return desk.mission.lose_vehicle(**dict(body)).to_dict()


@api.post("/add-vehicle")
def add_vehicle(desk: AtDesk, body: AddedBody) -> Json:
    return desk.mission.add_vehicle(**dict(body)).to_dict()


@api.post("/undo")
def undo(desk: AtDesk, body: UndoBody | None = None) -> Json:
    return desk.mission.undo(body.number if body else None).to_dict()


@api.get("/log")
def log(desk: AtDesk) -> Json:
    return {"entries": desk.mission.log()}


@api.get("/files")
def files(desk: AtDesk) -> Response:
    headers = {"Content-Disposition": 'attachment; filename="orders.zip"'}
    return Response(desk.archive(), media_type="application/zip", headers=headers)


@api.get("/progress")
def progress(desk: AtDesk) -> Json:
    return dict(zip(("task", "done"), desk.progress, strict=True))


def make_app(path: Path, host: str, token: str | None) -> FastAPI:
    # The interactive documentation would load scripts from the internet.
    app = FastAPI(title="Outrider", docs_url=None, redoc_url=None)
    app.state.desk = desk = Desk(path)
    app.middleware("http")(Guard(host, token))
    app.include_router(api)

    @app.get("/", include_in_schema=False)
    def page() -> HTMLResponse:
        return HTMLResponse(render("web/assets/live.html", file=path.name))

    @app.get("/page/map", include_in_schema=False)
    def page_map() -> Json:
        return desk.map()

    @app.get("/page/view", include_in_schema=False)
    def page_view(seen: int | None = None) -> Json:
        return desk.view(seen)

    @app.exception_handler(OutriderError)
    def bad_input(_: Request, error: OutriderError) -> Response:
        return refusal(400, str(error).removeprefix(f"{path}: ").replace(str(path), path.name))

    @app.exception_handler(RequestValidationError)
    def bad_request(_: Request, error: RequestValidationError) -> Response:
        return refusal(
            400, " ".join(f"{fault['loc'][-1]}: {fault['msg']}." for fault in error.errors()[:3])
        )

    return app
