"""The one reader behind every upload: tables as people save them, and antenna pattern files."""

from sharing.exchange.reading.containers import suffixes_of
from sharing.exchange.reading.limits import MAX_FILE_MB
from sharing.exchange.reading.mapping import NO_MAPPING, ColumnMapping
from sharing.exchange.reading.table import read_table
from sharing.exchange.reading.text.encoding import decode

__all__ = ["MAX_FILE_MB", "NO_MAPPING", "ColumnMapping", "decode", "read_table", "suffixes_of"]
