"""The released routes. Each parses a request, calls the mission, and returns JSON."""

import inspect
import io
import zipfile
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Request, Response

from outrider.basics.errors import InputError
from outrider.missions.mission import journal_of
from outrider.missions.status.exports import mission_files
from outrider.missions.status.status import Status
from outrider.region.reader import place_names
from outrider.web import bodies
from outrider.web.bodies import ImportForm, PlanForm, VillagesForm
from outrider.web.server_state import ServerState
from outrider.web.uploads import received, sent
from outrider.web.views import Json

api = APIRouter(prefix="/api")


def _state(request: Request) -> ServerState:
    state: ServerState = request.app.state.server
    return state


Server = Annotated[ServerState, Depends(_state)]


@api.post("/places")
def places(form: Annotated[VillagesForm, Form()]) -> Json:
    with received({"villages": form.villages}) as (paths, _):
        return {"places": place_names(sent(paths, "villages"), form.reading)[0]}


@api.post("/plan")
def plan(server: Server, form: Annotated[PlanForm, Form()]) -> Json:
    if server.opened():
        raise InputError("A mission is running. For another, start the server with another file.")
    key, draft, warnings = server.plan(form)
    server.latest_by_api = key
    return {"status": draft.present().status.to_dict(), "warnings": warnings, "draft": key}


@api.post("/start")
def start(server: Server, body: bodies.StartBody | None = None) -> Json:
    body = body or bodies.StartBody()
    server.start(body.draft or server.latest_by_api, wait=body.wait)
    return server.mission.status().to_dict()


@api.get("/status")
def status(server: Server) -> Json:
    return server.mission.status().to_dict()


def _entry_route(method: str, body_type: type[bodies.Body]) -> None:
    """The route is named after the mission's method. A body with no required field may be left out."""

    def enter(server: Server, body: Any = None) -> Json:
        status: Status = getattr(server.mission, method)(**dict(body or body_type()))
        return status.to_dict()

    server, body = inspect.signature(enter).parameters.values()
    required = any(field.is_required() for field in body_type.model_fields.values())
    body = body.replace(annotation=body_type, default=body.empty if required else None)
    enter.__dict__["__signature__"] = inspect.Signature([server, body], return_annotation=Json)
    api.add_api_route("/" + method.replace("_", "-"), enter, methods=["POST"], name=method)


for _method, _body_type in bodies.ENTRY_BODIES.items():
    _entry_route(_method, _body_type)


def imported(server: ServerState, form: ImportForm) -> Status:
    with received({"reports": form.reports}) as (paths, warnings):
        status = server.mission.import_reports(sent(paths, "reports"), **form.arguments)
    return replace(status, notes=status.notes + warnings)


@api.post("/import")
def import_reports(server: Server, form: Annotated[ImportForm, Form()]) -> Json:
    return imported(server, form).to_dict()


@api.get("/log")
def log(server: Server) -> Json:
    return {"entries": server.mission.log()}


def archive(server: ServerState) -> bytes:
    with journal_of(server.mission).present() as present:
        contents = mission_files(present)
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in contents.items():
            zipped.writestr(name, content)
    return packed.getvalue()


@api.get("/files")
def files(server: Server) -> Response:
    headers = {"Content-Disposition": 'attachment; filename="orders.zip"'}
    return Response(archive(server), media_type="application/zip", headers=headers)


@api.get("/progress")
def progress(server: Server) -> Json:
    return dict(zip(("task", "done"), server.progress, strict=True))
