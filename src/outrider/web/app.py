"""Builds the web application from the guard, the API, the console and the error handlers."""

from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from outrider.basics.errors import OutriderError
from outrider.missions.entries.lookup import UnknownVillageError
from outrider.missions.recording.journal import ReplacedError, UnconfirmedError
from outrider.web.api import api
from outrider.web.console import console, unreadable_fields
from outrider.web.forms import SET_UP_FIELDS
from outrider.web.guard import Guard, refusal
from outrider.web.server_state import ServerState

_MOST_FAULTS = 3


def make_app(path: Path, host: str, token: str | None) -> FastAPI:
    """Return the application that serves the mission at `path`, which need not exist yet.

    `host` is the address that it listens on. With a `token`, every request must carry that.
    """
    # The interactive documentation would load scripts from the internet.
    app = FastAPI(title="Outrider", docs_url=None, redoc_url=None)
    app.state.server = server = ServerState(path)
    app.middleware("http")(Guard(host, token))
    app.include_router(api)
    app.include_router(console)

    def without_folder(text: str) -> str:
        return text.removeprefix(f"{path}: ").replace(str(path), path.name)

    @app.exception_handler(OutriderError)
    def bad_input(request: Request, error: OutriderError) -> Response:
        if isinstance(error, ReplacedError):
            server.forget()
        answer: dict[str, object] = {"error": without_folder(str(error))}
        if not _by_a_program(request):
            answer = {"error": without_folder(error.message.on_page), "field": error.message.field}
        if isinstance(error, UnknownVillageError):
            answer["can_add"] = True
        if isinstance(error, UnconfirmedError):
            answer["can_confirm"] = True
        return JSONResponse(answer, 400)

    @app.exception_handler(RequestValidationError)
    def bad_request(request: Request, error: RequestValidationError) -> Response:
        faults = error.errors()[:_MOST_FAULTS]
        if not _by_a_program(request):
            return bad_input(request, unreadable_fields(faults, SET_UP_FIELDS))
        return refusal(400, " ".join(f"{fault['loc'][-1]}: {fault['msg']}." for fault in faults))

    return app


def _by_a_program(request: Request) -> bool:
    """Return whether the request is to the JSON API, and so not from the console."""
    return request.url.path.startswith("/api/")
