import io

import pytest
from PIL import Image

from sharing.report import outline


@pytest.fixture
def drawn(monkeypatch):
    """Each chart and map that goes into a report. Printing them is slow and tested apart, so a blank stands in."""
    blank = io.BytesIO()
    Image.new("RGB", (800, 500)).save(blank, "png")
    figures = []

    def picture(figure, *_):
        figures.append(figure)
        return blank.getvalue()

    monkeypatch.setattr(outline, "picture", picture)
    return figures
