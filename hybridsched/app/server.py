"""The app's routes, behind a guard that admits only its own page, with the token of this start."""

import asyncio
import json
import logging
import secrets
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from importlib.resources import files
from typing import Any, TypeVar
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.middleware.base import BaseHTTPMiddleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, PlainTextResponse, Response
from starlette.routing import Route

from hybridsched.app import form, hand_outs, plan_view
from hybridsched.app.folder import safe_name
from hybridsched.app.importing import MAX_FILES
from hybridsched.app.workspace import Workspace
from hybridsched.readers.standard_toml import SHIPPED, read_standard
from hybridsched.runtime.files import os_reason
from hybridsched.survey.errors import InputError
from hybridsched.survey.limits import MAX_FILE_BYTES

_T = TypeVar("_T")
_MAX_ACTION_BYTES = 2**20
_OWN_FILES = (
    "app.css",
    "common.js",
    "job_map.js",
    "setup.js",
    "timetable.js",
    "evening.js",
    "app.js",
)
_STATIC = {
    name: files("hybridsched.writers") / "templates" / name
    for name in ("page.css", "station_map.js")
}
_STATIC |= {name: files("hybridsched.app") / "static" / name for name in _OWN_FILES}
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "strict-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
}
_POLICY = (
    "default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'self' 'unsafe-inline'"
)


class _TooLargeError(InputError):
    pass


class Server:
    def __init__(self, workspace: Workspace, port: int) -> None:
        self.workspace, self.token = workspace, secrets.token_urlsafe(24)
        self._hosts = {f"{name}:{port}" for name in ("127.0.0.1", "localhost")}
        self._thread = ThreadPoolExecutor(1, "workspace")  # It takes the requests in turn.
        self._waiting = 0
        routes = [
            Route("/", self._page),
            Route("/static/{name}", self._static),
            Route("/api/status", self._status),
            Route("/api/job", self._job),
            Route("/api/standard", self._standard),
            Route("/api/act", self._act, methods=["POST"]),
            Route("/api/upload", self._upload, methods=["PUT"]),
            Route("/download/{kind}", self._download),
        ]
        self.app = Starlette(
            routes=routes, middleware=[Middleware(BaseHTTPMiddleware, dispatch=self._guard)]
        )

    async def _guard(
        self, request: Request, call_next: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        token = request.headers.get("x-token") or request.query_params.get("token", "")
        if host not in self._hosts or origin not in (None, f"http://{host}"):
            response: Response = PlainTextResponse("This app answers only its own page.", 403)
        elif not secrets.compare_digest(token.encode(errors="replace"), self.token.encode()):
            cause = "This address is not that of the app's current start."
            response = PlainTextResponse(
                f"{cause} Open the one that `hybridsched serve` printed.", 403
            )
        else:
            response = await self._answer(request, call_next)
        response.headers.update(_HEADERS)
        return response

    async def _answer(
        self, request: Request, call_next: Callable[[Request], Awaitable[Response]]
    ) -> Response:
        try:
            return await call_next(request)
        except InputError as error:
            lines, status = error._lines(), 413 if isinstance(error, _TooLargeError) else 400
        except ClientDisconnect:
            lines, status = ["The upload was cut off."], 400
        except OSError as error:
            lines, status = [f"{error.filename or 'The job'}: {os_reason(error)}."], 400
        except Exception as error:
            lines, status = [f"This is a fault in hybridsched: {error!r}."], 500
            logging.getLogger("hybridsched").error("%s: %s", request.url.path, lines[0])
        lines = [form.in_plain_words(self.workspace.folder.without_root(line)) for line in lines]
        if request.url.path.startswith("/download/") and "x-token" not in request.headers:
            return PlainTextResponse("\n".join(lines), status)
        return _json({"errors": lines}, status)

    async def _in_turn(self, task: Callable[[], _T]) -> _T:
        """Run a task on the job as it is on disk now."""

        def refreshed() -> _T:
            self.workspace.refresh()
            return task()

        self._waiting += 1
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, refreshed)
        finally:
            self._waiting -= 1

    async def _page(self, request: Request) -> Response:
        page = plan_view.JINJA.get_template("app.html").render(
            token=self.token,
            static=[*_STATIC],
            form=form,
            standards=[*map(read_standard, SHIPPED)],
            hand_outs=hand_outs.FORMATS,
            max_bytes=MAX_FILE_BYTES,
            tiles=self.workspace.tiles,
        )
        images = f"img-src data: {self.workspace.tile_origin}".strip()
        sources = f"script-src 'self'; connect-src 'self'; {images}"
        return HTMLResponse(page, headers={"Content-Security-Policy": f"{_POLICY}; {sources}"})

    async def _static(self, request: Request) -> Response:
        if (file := _STATIC.get(name := request.path_params["name"])) is None:
            return PlainTextResponse("Not Found", 404)
        return Response(
            file.read_bytes(), media_type="text/css" if name.endswith(".css") else "text/javascript"
        )

    async def _status(self, request: Request) -> Response:
        """It does not wait behind other work, such as a long download."""
        return _json(
            self.workspace.status() if self._waiting else await self._in_turn(self.workspace.status)
        )

    async def _job(self, request: Request) -> Response:
        return _json(await self._in_turn(partial(self.workspace.view, _first_day(request))))

    async def _standard(self, request: Request) -> Response:
        return _json(await self._in_turn(lambda: plan_view.standard_view(self.workspace.job)))

    async def _act(self, request: Request) -> Response:
        chunks: list[bytes] = []
        await _receive(request, chunks.append, _MAX_ACTION_BYTES, "the request")
        try:
            body = json.loads(b"".join(chunks))
            action, arguments, revision = (
                str(body["action"]),
                dict(body["arguments"]),
                body["revision"],
            )
        except (ValueError, LookupError, TypeError, RecursionError):
            raise InputError("a request needs an action, its arguments and a revision.") from None

        def act() -> dict[str, Any]:
            done = self.workspace.act(action, arguments, revision)
            return {"done": done, "job": self.workspace.view(_first_day(request))}

        return _json(await self._in_turn(act))

    async def _upload(self, request: Request) -> Response:
        batch, name = (safe_name(request.query_params.get(key, "")) for key in ("batch", "name"))
        path = self.workspace.folder.own("uploads", batch, name)
        others = [own.stat().st_size for own in path.parent.iterdir()]
        if len(others) >= MAX_FILES:
            raise _TooLargeError(f"one drop may have at most {MAX_FILES} files.")
        try:
            with path.open("wb") as file:
                await _receive(request, file.write, MAX_FILE_BYTES, name)
        except BaseException:
            path.unlink(missing_ok=True)
            raise
        return _json({})

    async def _download(self, request: Request) -> Response:
        kind = request.path_params["kind"]
        (name, data), said = await self._in_turn(partial(self.workspace.download, kind))
        is_shown = kind == "html" and "show" in request.query_params
        disposition = "inline" if is_shown else "attachment"
        headers = {
            "Content-Disposition": f"{disposition}; filename*=UTF-8''{quote(name)}",
            "Content-Security-Policy": f"{_POLICY}; script-src 'unsafe-inline'; img-src data:",
            "X-Warnings": quote(json.dumps(said[:10])),
        }
        return Response(
            data,
            headers=headers,
            media_type="text/html" if is_shown else "application/octet-stream",
        )

    def close(self) -> None:
        """Stop any search, and wait for its best plan."""
        self._thread.shutdown()
        while (search := self.workspace.search) is not None:
            search.stop()
            time.sleep(0.1)
            self.workspace.refresh()


async def _receive(
    request: Request, write: Callable[[bytes], object], limit: int, what: str
) -> None:
    error = _TooLargeError(f"{what}: this is past the limit of {limit >> 20} MB.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise error
    async for chunk in request.stream():
        if (limit := limit - len(chunk)) < 0:
            raise error
        write(chunk)


def _first_day(request: Request) -> int:
    text = request.query_params.get("day", "")
    return int(text) if text.isdecimal() and len(text) < 9 else 1


def _json(value: object, status: int = 200) -> Response:
    return Response(json.dumps(value), status, media_type="application/json")
