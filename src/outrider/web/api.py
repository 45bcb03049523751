"""The JSON routes under /api, which keep working in later releases.

Each parses a request, calls the mission, and returns its answer. The docstring of a route is
published in /openapi.json.
"""

import inspect
import io
import zipfile
from dataclasses import replace
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Form, Request, Response

from outrider.basics.errors import InputError
from outrider.basics.input_warnings import Note
from outrider.missions.mission import journal_of
from outrider.missions.status.exports import mission_files
from outrider.missions.status.present import Present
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
    """Read a file of villages, and return its names as `{"places": [...]}`.

    Any of them can be the `depot` of `/api/plan`.
    """
    with received({"villages": form.villages}) as (paths, _):
        return {"places": place_names(sent(paths, "villages"), form.reading)[0]}


@api.post("/plan")
def plan(server: Server, form: Annotated[PlanForm, Form()]) -> Json:
    """Plan the first orders from the uploaded files, without starting the mission.

    The answer has the `status` that the mission would begin with, the `warnings` and the `notes`
    about the input, and the key of this `draft` for `/api/start`. The last four drafts are kept.
    The request is refused while a mission is running.
    """
    if server.opened():
        raise InputError("A mission is running. For another, start the server with another file.")
    key, draft, warnings = server.plan(form)
    server.latest_by_api = key
    return {
        "status": draft.present().status.to_dict(),
        "warnings": [line for line in warnings if not isinstance(line, Note)],
        "notes": [line for line in warnings if isinstance(line, Note)],
        "draft": key,
    }


@api.post("/start")
def start(server: Server, body: bodies.StartBody | None = None) -> Json:
    """Start the mission from a draft, and return its status.

    The `draft` is by default the latest from `/api/plan`. With `wait`, the clock does not run until
    `/api/start-clock`.
    """
    body = body or bodies.StartBody()
    server.start(body.draft or server.latest_by_api, wait=body.wait)
    return server.mission.status().to_dict()


@api.get("/status")
def status(server: Server) -> Json:
    """Return the mission's status: the orders that were last given, and the alarms as of now."""
    return server.mission.status().to_dict()


def _entry_route(method: str, body_type: type[bodies.Body]) -> None:
    """Add the route that records one kind of entry, named after the mission's `method`.

    A request may leave out a body that has no required field.
    """

    def enter(server: Server, body: Any = None) -> Json:
        """Record this entry in the mission's log, and return the new status.

        Where the body has `preview`, setting it returns the status and records nothing.
        """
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
    """Import the uploaded reports, and return the status with any warnings among its notes."""
    with received({"reports": form.reports}) as (paths, warnings):
        status = server.mission.import_reports(sent(paths, "reports"), **form.arguments)
    return replace(status, notes=status.notes + warnings)


@api.post("/import")
def import_reports(server: Server, form: Annotated[ImportForm, Form()]) -> Json:
    """Take the reports of an uploaded table that the mission lacks, and return the new status.

    They count as one entry of the log. Warnings about the file are among the status's `notes`.
    """
    return imported(server, form).to_dict()


@api.get("/log")
def log(server: Server) -> Json:
    """Return every entry of the mission's log, the oldest first, as `{"entries": [...]}`."""
    return {"entries": server.mission.log()}


def archive(present: Present) -> bytes:
    """Return a zip file of the crews' files, the spreadsheets and the situation report."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as zipped:
        for name, content in mission_files(present).items():
            zipped.writestr(name, content)
    return packed.getvalue()


@api.get("/files")
def files(server: Server) -> Response:
    """Download the crews' files, the spreadsheets and the situation report as `orders.zip`."""
    headers = {"Content-Disposition": 'attachment; filename="orders.zip"'}
    with journal_of(server.mission).present() as present:
        return Response(archive(present), media_type="application/zip", headers=headers)


@api.get("/progress")
def progress(server: Server) -> Json:
    """Return the `task` that the server last worked on, and the share `done`, from 0 to 1.

    It can be polled while another request is being planned.
    """
    return dict(zip(("task", "done"), server.progress, strict=True))
