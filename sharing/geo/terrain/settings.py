"""What whoever runs the server decides about terrain. It comes from the environment alone, never from a link."""

import math
import os
import re

MIRROR = "SHARING_TERRAIN_MIRROR"
DOWNLOADS = "SHARING_TERRAIN_DOWNLOADS"
CAP = "SHARING_TERRAIN_MAX_MB"
TIMEOUT = "SHARING_TERRAIN_TIMEOUT_S"


def _number(name: str, default: float, unit: str) -> float:
    text = os.environ.get(name, "").strip()
    if text and not re.fullmatch(r"[0-9]+(\.[0-9]*)?", text):
        raise ValueError(f"{name} is {text!r}; give a number of {unit}")
    return float(text) if text else default


def cap_mb() -> float:
    return _number(CAP, math.inf, "megabytes")


def timeout_s() -> float:
    """How long a host may stay silent."""
    return max(_number(TIMEOUT, 15, "seconds"), 0.1)


def downloads_allowed() -> bool:
    """A value that is not understood switches them off, since only that is ever a reason to set it."""
    return os.environ.get(DOWNLOADS, "").strip().lower() in ("", "on", "true", "yes", "1")


def bucket_url(bucket: str) -> str:
    mirror = os.environ.get(MIRROR, "").strip()
    if mirror and not re.match(r"https?://[^/]", mirror):
        raise ValueError(f"{MIRROR} must start with http:// or https://")
    return f"{mirror.rstrip('/')}/{bucket}" if mirror else f"https://{bucket}.s3.amazonaws.com"
