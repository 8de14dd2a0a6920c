"""What whoever runs the server decides about terrain. It comes from the environment alone, never from a link."""

import math
import os
import re

MIRROR = "SHARING_TERRAIN_MIRROR"
DOWNLOADS = "SHARING_TERRAIN_DOWNLOADS"
CAP = "SHARING_TERRAIN_MAX_MB"
TIMEOUT = "SHARING_TERRAIN_TIMEOUT_S"


def _number(name: str, default: float, unit: str) -> float:
    """Return the number in an environment variable, or the default where it is not set."""
    text = os.environ.get(name, "").strip()
    if text and not re.fullmatch(r"[0-9]+(\.[0-9]*)?", text):
        raise ValueError(f"{name} is {text!r}; give a number of {unit}")
    return float(text) if text else default


def cap_mb() -> float:
    """Return the size that the library may reach."""
    return _number(CAP, math.inf, "megabytes")


def timeout_s() -> float:
    """Return how long a host may stay silent."""
    return max(_number(TIMEOUT, 15, "seconds"), 0.1)


def downloads_allowed() -> bool:
    """Return whether downloads are on. A value that is not understood turns them off, the only reason to set it."""
    return os.environ.get(DOWNLOADS, "").strip().lower() in ("", "on", "true", "yes", "1")


def bucket_url(bucket: str) -> str:
    """Return the address of a Copernicus model's files, at the mirror if one is set."""
    mirror = os.environ.get(MIRROR, "").strip()
    if mirror and not re.match(r"https?://[^/]", mirror):
        raise ValueError(f"{MIRROR} must start with http:// or https://")
    return f"{mirror.rstrip('/')}/{bucket}" if mirror else f"https://{bucket}.s3.amazonaws.com"
