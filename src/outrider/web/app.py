"""The routes. Each parses a request, calls the desk or the mission, and returns JSON."""

import inspect
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, Form, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse

from outrider.missions.names import UnknownVillageError
from outrider.missions.starting import draft_mission
from outrider.missions.status import Status
from outrider.model.errors import InputError, OutriderError
from outrider.region.keywords import Keywords
from outrider.region.options import Options
from outrider.region.reader import place_names
from outrider.report.pages import render
from outrider.web import bodies
from outrider.web.bodies import ImportForm, PlanForm, VillagesForm
from outrider.web.desk import Desk
from outrider.web.guard import Guard, refusal
from outrider.web.uploads import received

Json = dict[str, Any]

api = APIRouter(prefix="/api")


def _desk(request: Request) -> Desk:
    desk: Desk = request.app.state.desk
    return desk


AtDesk = Annotated[Desk, Depends(_desk)]


@api.post("/places")
def places(desk: AtDesk, form: Annotated[VillagesForm, Form()]) -> Json:
    with desk.planning, received({"villages": form.villages}) as (paths, _):
        options = Options(
            columns=form.columns,
            sheet=form.sheet,
            layers=form.layers,
            crs=form.crs,
            encoding=form.encoding,
        )
        return {"places": place_names(_sent(paths, "villages"), options)}


@api.post("/plan")
def plan(desk: AtDesk, form: Annotated[PlanForm, Form()]) -> Json:
    if desk.started:
        raise InputError("A mission is running. For another, start the server with another file.")
    files = "roads", "closed", "fleet", "hazard", "elevation", "no_fly"
    uploads = {name: getattr(form, name) for name in ("villages", "known", *files)}
    given: Any = form.model_dump(include=set(Keywords.__optional_keys__) - uploads.keys())
    with desk.planning:
        with received(uploads) as (paths, warnings):
            given |= {name: paths.get(name) for name in files}
            given |= {"columns": form.columns, "layers": form.layers}
            draft = draft_mission(
                _sent(paths, "villages"),
                form.policy,
                form.altitude,
                given | {"progress": desk.report_progress},
                form.timezone,
                paths.get("known"),
            )
        desk.draft, desk.warnings = draft, warnings
    return desk.view(None)


def _sent(paths: dict[str, Path], field: str) -> Path:
    if field not in paths:
        raise InputError(f"No file of {field} was sent. Choose one.")
    return paths[field]


@api.post("/start")
def start(desk: AtDesk, body: bodies.StartBody | None = None) -> Json:
    desk.start(wait=bool(body and body.wait))
    return desk.mission.status().to_dict()


@api.get("/status")
def status(desk: AtDesk) -> Json:
    return desk.mission.status().to_dict()


def _entry_route(method: str, body_type: type[bodies.Body]) -> None:
    """The route is named after the mission's method. A body with no required field may be left out."""

    def enter(desk: AtDesk, body: Any = None) -> Json:
        status: Status = getattr(desk.mission, method)(**dict(body or body_type()))
        return status.to_dict()

    desk, body = inspect.signature(enter).parameters.values()
    required = any(field.is_required() for field in body_type.model_fields.values())
    body = body.replace(annotation=body_type, default=body.empty if required else None)
    enter.__dict__["__signature__"] = inspect.Signature([desk, body], return_annotation=Json)
    api.add_api_route("/" + method.replace("_", "-"), enter, methods=["POST"], name=method)


_ENTRIES: dict[str, type[bodies.Body]] = {
    "report": bodies.ReportBody,
    "report_level": bodies.LevelBody,
    "settle": bodies.SettleBody,
    "close_road": bodies.ClosureBody,
    "slow_road": bodies.SlowBody,
    "reopen_road": bodies.ReopenBody,
    "lose_vehicle": bodies.LostBody,
    "add_vehicle": bodies.AddedBody,
    "add_village": bodies.NewVillageBody,
    "drop_village": bodies.VillageBody,
    "mark_urgent": bodies.VillageBody,
    "send": bodies.SendBody,
    "hold": bodies.HoldBody,
    "resume": bodies.HoldBody,
    "radioed": bodies.RadioedBody,
    "note": bodies.NoteBody,
    "start_clock": bodies.StartClockBody,
    "set_time": bodies.SetTimeBody,
    "undo": bodies.UndoBody,
}
for _method, _body_type in _ENTRIES.items():
    _entry_route(_method, _body_type)


@api.post("/import")
def import_reports(desk: AtDesk, form: Annotated[ImportForm, Form()]) -> Json:
    with desk.planning, received({"reports": form.reports}) as (paths, warnings):
        options: Any = {"columns": form.columns, "sheet": form.sheet, "encoding": form.encoding}
        status = desk.mission.import_reports(_sent(paths, "reports"), **options)
    return replace(status, notes=status.notes + warnings).to_dict()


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
        message = str(error).removeprefix(f"{path}: ").replace(str(path), path.name)
        if isinstance(error, UnknownVillageError):
            return JSONResponse({"error": message, "can_add": True}, 400)
        return refusal(400, message)

    @app.exception_handler(RequestValidationError)
    def bad_request(_: Request, error: RequestValidationError) -> Response:
        return refusal(
            400, " ".join(f"{fault['loc'][-1]}: {fault['msg']}." for fault in error.errors()[:3])
        )

    return app
