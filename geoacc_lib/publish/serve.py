"""Serves the built site to this computer alone."""

import sys
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from typing import Any

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8000


class _QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, format: str, *args: Any) -> None:
        """Keep the address as the last line in the terminal."""


class _Server(ThreadingHTTPServer):
    def server_bind(self) -> None:
        # On Windows, address reuse lets a second server take a port that is in use, with no error.
        # Elsewhere it only frees the port of a server that has just stopped.
        self.allow_reuse_address = sys.platform != "win32"
        super().server_bind()


def open_server(folder: Path, port: int = USUAL_PORT) -> ThreadingHTTPServer:
    """A server on `port`, or on a free one if that is taken."""
    handler = partial(_QuietHandler, directory=str(folder))
    try:
        return _Server((LOOPBACK, port), handler)
    except OSError:
        return _Server((LOOPBACK, 0), handler)


def serve(folder: Path, first_page: str) -> None:
    """Print the address, and serve until Ctrl+C."""
    with open_server(folder) as server:
        address = f"http://{LOOPBACK}:{server.server_port}/{first_page.removesuffix('index.html')}"
        print(f"Read the book at {address} (Ctrl+C stops the server)", flush=True)
        try:
            server.serve_forever()
        except KeyboardInterrupt:
            print()
