"""What an upload may be."""

MAX_FILE_MB = 200
MAX_WORKBOOK_MB = 20
MAX_UNPACKED_MB = 100
MAX_WORKBOOK_CELLS = 3_000_000
MAX_SHEETS = 50
MAX_ZIPPED_FILES = 100
MAX_ANTENNA_MB = 5
MAX_CUTS = 200
MAX_COLUMNS = 1024
MAX_LINE_BYTES = 100_000
MAX_TITLE_ROWS = 100

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".ods", ".fods", ".zip", ".gz")
ANTENNA_SUFFIXES = (".adf", ".nsm", ".nsma", ".dat", ".msi", ".pln", ".ant")
TRACK_SUFFIXES = (".gpx", ".kml", ".kmz", ".igc")
