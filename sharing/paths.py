"""Where the shipped files are, in a checkout and in an installed wheel, and where the product keeps its own."""

import os
from pathlib import Path

from platformdirs import user_data_path

_PACKAGE = Path(__file__).resolve().parent
ROOT = _PACKAGE / "bundle" if (_PACKAGE / "bundle").is_dir() else _PACKAGE.parent
DATA = ROOT / "data"


def home() -> Path:
    """The one folder where the product keeps anything. It may not exist yet."""
    given = os.environ.get("SHARING_HOME")
    return Path(given).expanduser() if given else user_data_path("sharing", appauthor=False)
