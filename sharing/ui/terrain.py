"""Terrain and climate on a page: the offer to use them, and what to do when this computer lacks them."""

import time
from collections.abc import Iterable

import streamlit as st

from sharing.geo import climate
from sharing.geo.terrain import library, settings
from sharing.geo.terrain.copernicus import GLO_90
from sharing.geo.terrain.library import climate_maps
from sharing.model.climate import ClimateInputs, MissingClimate, uses_maps
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs
from sharing.model.result import Action
from sharing.model.terrain import MissingTerrain, TerrainInputs, fetch_missing, has_terrain
from sharing.ui import widgets
from sharing.ui.visit import Draft

_REDRAW_S = 0.2


def offers(inputs: Inputs) -> Iterable[Action]:
    """Yield the buttons that bring in real terrain, and the ITU's climate maps, where this server can supply them."""
    values = dict(inputs)
    shown = {key for key, item in inputs.described().items() if item.applies(values)}
    if isinstance(inputs, TerrainInputs) and "terrain_source" in shown and not has_terrain(inputs):
        if settings.downloads_allowed():
            yield Action("Use real terrain", {"terrain_source": GLO_90.key})
        elif library.has_tiles():
            yield Action("Use real terrain", {"terrain_source": "library"})
    if isinstance(inputs, ClimateInputs) and "climate" in shown and not uses_maps(inputs) and climate.loaded():
        yield Action("Use the ITU's maps for ΔN and N0", {"climate": "maps"})


def _download(missing: MissingTerrain) -> None:
    """Download the missing tiles. Any click ends this at the next report, and the tile in hand is dropped."""
    bar = st.empty()
    cancel = st.empty()
    due = 0.0
    cancel.button("Cancel", "terrain-cancel", icon=":material/stop_circle:")

    def report(share: float, name: str) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _REDRAW_S
            bar.progress(share, f"Downloading {name}")

    try:
        fetch_missing(missing, report)
    except InputError as error:
        cancel.empty()
        with bar:
            widgets.callout("error", f"{error.problem}. The tiles that did arrive are kept.")
    else:
        st.rerun()


def _offer_tiles(draft: Draft, missing: MissingTerrain) -> None:
    """Say which terrain this computer lacks, and offer to download it or to go on without."""
    lack = missing.lack[0].upper() + missing.lack[1:]
    allowed = settings.downloads_allowed()
    widgets.callout(
        "info", f"{lack}. " + ("Once downloaded, they are kept and work offline." if allowed else f"{missing.remedy}.")
    )
    with st.container(horizontal=True, gap="xsmall"):
        asked = allowed and st.button(
            f"Download {missing.amount}", "terrain-download", type="primary", icon=":material/download:"
        )
        st.button("Go on without", on_click=draft.update, args=({"terrain_source": "none"},))
    if asked:
        _download(missing)


def _is_own_computer() -> bool:
    """Return whether the visitor sits at the server. The maps serve all visitors, so nobody else may set them."""
    proxied = any(name.lower().startswith(("x-forwarded", "forwarded", "x-real-ip")) for name in st.context.headers)
    local = ("localhost", "127.0.0.1")
    host = st.context.headers.get("Host", "").partition(":")[0]
    return (
        st.get_option("server.address") in local
        and host in local
        and not proxied
        and not st.get_option("server.baseUrlPath")
    )


def _offer_climate_maps(draft: Draft, missing: MissingClimate) -> None:
    """Say that this computer lacks the climate maps, and offer to load them or to use the typed values."""
    widgets.callout("info", f"{missing.problem[0].upper()}{missing.problem[1:]}.")
    if _is_own_computer():
        label = f"Or load {' and '.join(climate.NAMES)} here, or the zip that holds them"
        for file in st.file_uploader(label, accept_multiple_files=True, max_upload_size=20, key="climate-maps"):
            try:
                if not (maps := climate_maps(file.name, file.getvalue())):
                    raise ValueError("it is neither of the two maps")
                for name, content in maps.items():
                    library.write_whole(climate.path_of(name), content)
            except ValueError as error:
                widgets.callout("error", f"{file.name}: {error}")
                continue
            if climate.usable():
                st.rerun()
    st.button("Use the typed values", on_click=draft.update, args=({"climate": "typed"},))


def remedy(draft: Draft, error: InputError) -> bool:
    """Return whether the error is a lack of data. If it is, draw it with its remedy."""
    if isinstance(error, MissingTerrain):
        _offer_tiles(draft, error)
    elif isinstance(error, MissingClimate):
        _offer_climate_maps(draft, error)
    return isinstance(error, MissingTerrain | MissingClimate)
