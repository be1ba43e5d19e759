"""Opens a job's folder and a port on this machine, and serves the app until Ctrl-C."""

import errno
import gc
import importlib
import os
import socket
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path

import uvicorn

from hybridsched.app.folder import JobFolder, make_folder
from hybridsched.app.server import Server
from hybridsched.app.workspace import Workspace
from hybridsched.survey.errors import InputError, error_at

_HOST = "127.0.0.1"


def launch(root: Path, port: int, opens_browser: bool) -> None:
    """The port 0 stands for any that is free. Raises InputError."""
    if root.exists() and not root.is_dir():
        way_out = "Give a new folder's name, and then drop this file on the app."
        raise error_at(str(root), f"a job is a folder, and this is a file. {way_out}")
    with _listening(port) as listener:
        make_folder(root)
        port = listener.getsockname()[1]
        server = Server(Workspace(JobFolder(root)), port)
        _prepare_for_edits()
        print(address := f"http://{_HOST}:{port}/?token={server.token}", flush=True)
        if opens_browser:
            threading.Thread(target=webbrowser.open, args=[address], daemon=True).start()
        config = uvicorn.Config(
            server.app, log_level="error", ws="none", lifespan="off", timeout_graceful_shutdown=5
        )
        try:
            with suppress(KeyboardInterrupt):
                uvicorn.Server(config).run([listener])
        finally:
            server.close()


def _prepare_for_edits() -> None:
    """The import and a full garbage collection would each take longer than an edit."""
    importlib.import_module("scipy.optimize")
    gc.freeze()


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_HOST, port))
    except OSError as error:
        reason = os.strerror(error.errno or 0).lower()
        cause = "it is in use" if error.errno == errno.EADDRINUSE else reason
        way_out = "Choose another --port, or leave it out to take any free one."
        raise InputError(f"port {port} cannot be opened: {cause}. {way_out}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
