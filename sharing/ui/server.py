"""What the web server needs beside the pages."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route
from streamlit.web import cli

from sharing.model.errors import InputError
from sharing.paths import DATA, ROOT

# Not app.py itself: a pages/ folder beside the script would take over cold deep links.
SCRIPT = Path(__file__).with_name("shell.py")
SHAPES_URL = "map-shapes/"  # relative, so that it follows a proxy's base path


def _shapes(path: Path, _request: Request) -> FileResponse:
    return FileResponse(path, headers={"Cache-Control": "max-age=86400"})


def routes() -> list[Route]:
    """plotly's base maps, which it would otherwise fetch from the internet."""
    return [
        Route(f"/{{base:path}}{SHAPES_URL}{path.name}", partial(_shapes, path))
        for path in sorted((DATA / "maps").glob("world_*.json"))
    ]


@asynccontextmanager
async def announce(_app: st.App) -> AsyncIterator[None]:
    address, port, base = (st.get_option(f"server.{name}") for name in ("address", "port", "baseUrlPath"))
    print(f"The dashboard is at http://{address}:{port}/{base.strip('/')}  (Ctrl+C stops it)", flush=True)
    yield


def apologise(_error: Exception) -> bool:
    """The traceback goes to the server's log alone."""
    st.error("The dashboard failed on this request, which is our fault. Your inputs are kept; the log has the details.")
    return True


def serve(address: str, port: int | None, base_path: str) -> None:
    if port is not None and not 1 <= port <= 65535:
        raise InputError("--port", f"{port} is not allowed; give a whole number from 1 to 65535")
    options = {"address": address, "port": port, "baseUrlPath": base_path.strip("/")}
    flags = [f"--server.{name}={value}" for name, value in options.items() if value]
    try:
        cli.main(["run", str(ROOT / "app.py"), *flags], prog_name="sharing")
    except OSError as error:
        raise InputError("--address", f"cannot listen on {address}: {error.strerror}") from None
