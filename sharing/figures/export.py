"""Any figure as a file fit for print. matplotlib and cartopy are slow to import, so they load at the first call."""

from collections.abc import Mapping

import plotly.graph_objects as go

from sharing.figures.maps import Map

MEDIA_TYPES: Mapping[str, str] = {"png": "image/png", "svg": "image/svg+xml", "pdf": "application/pdf"}


def picture(drawn: go.Figure | Map, title: str, file_format: str, dpi: int = 300) -> bytes:
    if isinstance(drawn, Map):
        from sharing.figures.print_map import print_map

        return print_map(drawn, title, drawn.globe, file_format, dpi)
    from sharing.figures.print_chart import print_chart

    return print_chart(drawn, title, file_format, dpi)
