"""What an upload may be."""

MAX_FILE_MB = 200
MAX_WORKBOOK_MB = 20
MAX_UNPACKED_MB = 100
MAX_COLUMNS = 256
MAX_TITLE_ROWS = 100
MAX_ANTENNA_MB = 5

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx")
ANTENNA_SUFFIXES = (".adf", ".nsm", ".nsma", ".dat", ".msi", ".pln")
