"""Why a workbook is not read, in the same words for every kind."""

from collections.abc import Iterator, Sized
from contextlib import contextmanager

from sharing.archives import ArchiveError
from sharing.exchange.reading.limits import MAX_SHEETS, MAX_WORKBOOK_CELLS, MAX_WORKBOOK_MB
from sharing.safe_xml import XmlError

_LAST_ROW = 1_048_576
_ADVICE = "save the one sheet that is needed as CSV"


class WorkbookError(ValueError):
    pass


@contextmanager
def damage_explained() -> Iterator[None]:
    try:
        yield
    except WorkbookError:
        raise
    except (ArchiveError, XmlError) as error:
        raise WorkbookError(f"in the workbook, {str(error).partition('; ')[0]}; {_ADVICE}") from None
    except Exception:  # the libraries raise many kinds
        raise WorkbookError("the workbook is damaged or cut short; save it again as .xlsx or CSV") from None


def too_large(what: str) -> WorkbookError:
    return WorkbookError(f"the workbook {what}; {_ADVICE}")


def has_password() -> WorkbookError:
    return WorkbookError("the workbook has a password; save it without one, or as CSV")


def check_size(content: bytes) -> None:
    if len(content) > MAX_WORKBOOK_MB * 1e6:
        raise too_large(f"is larger than {MAX_WORKBOOK_MB} MB")


def check_sheets(sheets: Sized) -> None:
    if len(sheets) > MAX_SHEETS:
        raise too_large(f"has more than {MAX_SHEETS} sheets")


def check_cells(cells: int, rows: int) -> None:
    if cells > MAX_WORKBOOK_CELLS or rows > _LAST_ROW:
        raise too_large(f"has a sheet of more than {MAX_WORKBOOK_CELLS} cells or {_LAST_ROW} rows")
