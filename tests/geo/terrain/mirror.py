"""A stand-in for the Copernicus hosts, on loopback, that can misbehave."""

import os
import threading
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import urlsplit


def path(name, metres=90):
    """Of the tile for a cell such as N42E001."""
    stem = f"Copernicus_DSM_COG_{metres // 3}_{name[:3]}_00_{name[3:]}_00_DEM"
    return f"/base/copernicus-dem-{metres}m/{stem}/{stem}.tif"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        mirror, wanted = self.server, urlsplit(self.path).path
        mirror.asked.append(self.path)
        content = mirror.files.get(wanted)
        faults = mirror.faults.get(wanted)
        fault = faults.pop(0) if faults else None
        if isinstance(fault, int) or content is None:
            self.send_error(fault or 404)
            return
        self.send_response(200)
        if fault != "cut, of unstated length":
            self.send_header("Content-Length", str(len(content)))
        self.end_headers()
        half = len(content) // 2
        with suppress(OSError):
            self.wfile.write(content[:half])
            if fault in ("stall", "pause"):
                mirror.resume.wait(60)
            if fault in (None, "pause"):
                self.wfile.write(content[half:])

    def log_message(self, *_):
        pass


@contextmanager
def running_mirror(patch):
    """`files` maps a path to its content, and `faults` to what goes wrong on each of the first requests for it."""
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as mirror:
        mirror.files, mirror.faults, mirror.asked, mirror.resume = {}, {}, [], threading.Event()
        mirror.url = f"http://127.0.0.1:{mirror.server_port}"
        for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
            patch.delenv(name)
        patch.setenv("SHARING_TERRAIN_MIRROR", f"{mirror.url}/base/")
        patch.setenv("SHARING_TERRAIN_DOWNLOADS", "on")
        threading.Thread(target=mirror.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield mirror
        finally:
            patch.setenv("SHARING_TERRAIN_DOWNLOADS", "off")
            mirror.resume.set()
            mirror.shutdown()
