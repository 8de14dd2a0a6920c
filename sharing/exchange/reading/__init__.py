"""The one reader behind every upload: tables as people save them, and antenna pattern files."""

from sharing.exchange.reading.encoding import decode
from sharing.exchange.reading.limits import ANTENNA_SUFFIXES, MAX_FILE_MB, SUFFIXES
from sharing.exchange.reading.table import read_table

__all__ = ["ANTENNA_SUFFIXES", "MAX_FILE_MB", "SUFFIXES", "decode", "read_table"]
