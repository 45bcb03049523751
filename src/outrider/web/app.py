"""Puts the server together: the guard, the released routes, the console, and how faults are told."""

from pathlib import Path

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse

from outrider.basics.errors import OutriderError
from outrider.missions.entries.names import UnknownVillageError
from outrider.missions.recording.journal import ReplacedError
from outrider.web.api import api
from outrider.web.console import console
from outrider.web.guard import Guard, refusal
from outrider.web.plain_words import invalid_in_words, plainly
from outrider.web.server_state import ServerState


def make_app(path: Path, host: str, token: str | None) -> FastAPI:
    # The interactive documentation would load scripts from the internet.
    app = FastAPI(title="Outrider", docs_url=None, redoc_url=None)
    app.state.server = server = ServerState(path)
    app.middleware("http")(Guard(host, token))
    app.include_router(api)
    app.include_router(console)

    @app.exception_handler(OutriderError)
    def bad_input(request: Request, error: OutriderError) -> Response:
        if isinstance(error, ReplacedError):
            server.forget()
        message = str(error).removeprefix(f"{path}: ").replace(str(path), path.name)
        message = message if _by_a_program(request) else plainly(message)
        if isinstance(error, UnknownVillageError):
            return JSONResponse({"error": message, "can_add": True}, 400)
        return refusal(400, message)

    @app.exception_handler(RequestValidationError)
    def bad_request(request: Request, error: RequestValidationError) -> Response:
        faults = error.errors()[:3]
        if _by_a_program(request):
            return refusal(400, " ".join(f"{own['loc'][-1]}: {own['msg']}." for own in faults))
        return refusal(400, invalid_in_words(faults))

    return app


def _by_a_program(request: Request) -> bool:
    return request.url.path.startswith("/api/")
