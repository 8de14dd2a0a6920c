"""What the web server needs beside the pages: plotly's base maps, housekeeping, and the command that starts it."""

import asyncio
import gc
import time
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager
from functools import partial
from pathlib import Path

import streamlit as st
from starlette.requests import Request
from starlette.responses import FileResponse
from starlette.routing import Route
from streamlit.runtime import Runtime
from streamlit.runtime.state import SessionState
from streamlit.web import cli

from sharing.exchange.saved import store
from sharing.model.errors import InputError
from sharing.paths import DATA, ROOT
from sharing.ui.memory import memory

# Not app.py itself: a pages/ folder beside the script would take over cold deep links.
SCRIPT = Path(__file__).with_name("shell.py")
SHAPES_URL = "map-shapes/"  # relative, so that it follows a proxy's base path
_SHORTEST_STEP_S = 1.0


def _shapes(path: Path, _request: Request) -> FileResponse:
    return FileResponse(path, headers={"Cache-Control": "max-age=86400"})


def routes() -> list[Route]:
    """Return the routes to plotly's base maps, which it would otherwise fetch from the internet."""
    return [
        Route(f"/{{base:path}}{SHAPES_URL}{path.name}", partial(_shapes, path))
        for path in sorted((DATA / "maps").glob("world_*.json"))
    ]


def _close_departed(left_at: Mapping[str, float], kept_s: float) -> dict[str, float]:
    """Close the sessions whose browser has been away for `kept_s` seconds.

    `left_at` gives, by session, when each absent one was first missed. Returns the same for the next call.
    """
    runtime = Runtime.instance()
    now = time.monotonic()
    sessions = [info.session for info in runtime._session_mgr.list_sessions()]
    away = [session for session in sessions if not runtime.is_active_session(session.id)]
    overdue = [session for session in away if now - left_at.get(session.id, now) >= kept_s]
    for session in overdue:
        runtime.close_session(session.id)
        # Streamlit's loop holds on to the last session that it served, and clearing a state keeps its callbacks.
        session._session_state = SessionState()
    if overdue:
        gc.collect()  # an idle server never collects by itself
    return {session.id: left_at.get(session.id, now) for session in away}


async def _forget_departed_visitors() -> None:
    """Drop closed tabs' data, and expired lists, on time. Streamlit drops a tab's only when another visitor leaves."""
    expiry_s = float(st.get_option("server.disconnectedSessionTTL"))
    step_s = max(expiry_s / 24, _SHORTEST_STEP_S)
    left_at: dict[str, float] = {}
    while True:
        await asyncio.sleep(step_s)
        # A little early, since Streamlit can no longer find a session that has expired.
        left_at = _close_departed(left_at, expiry_s - 4 * step_s)
        memory().tidy()


@asynccontextmanager
async def lifespan(_app: st.App) -> AsyncIterator[None]:
    """Announce the address, and keep house for as long as the server runs."""
    address, port, base = (st.get_option(f"server.{name}") for name in ("address", "port", "baseUrlPath"))
    print(f"The dashboard is at http://{address}:{port}/{base.strip('/')}  (Ctrl+C stops it)", flush=True)
    forgetting = asyncio.create_task(_forget_departed_visitors())
    forgetting.add_done_callback(lambda task: task.cancelled() or task.result())  # so that a failure is logged
    yield
    forgetting.cancel()


def apologise(_error: Exception) -> bool:
    """Tell the visitor of a fault in one sentence. The traceback goes to the server's log alone."""
    st.error("This request failed through a fault in the dashboard. The inputs are kept; the log has the details.")
    return True


def serve(address: str, port: int | None, base_path: str) -> None:
    """Run the dashboard until it is stopped. A bad option or setting raises InputError."""
    if port is not None and not 1 <= port <= 65535:
        raise InputError("--port", f"{port} is not allowed; give a whole number from 1 to 65535")

    # A mistyped setting must stop the server now, and not a visitor later.
    memory()
    try:
        store.is_on()
        store.quota_mb()
    except store.StoreError as error:
        raise InputError("store", str(error)) from None

    options = {"address": address, "port": port, "baseUrlPath": base_path.strip("/")}
    flags = [f"--server.{name}={value}" for name, value in options.items() if value]
    try:
        cli.main(["run", str(ROOT / "app.py"), *flags], prog_name="sharing")
    except OSError as error:
        raise InputError("--address", f"cannot listen on {address}: {error.strerror}") from None
