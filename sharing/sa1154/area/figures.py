"""The map of sa1154.area."""

from collections.abc import Iterator

from sharing.figures.area_map import area_panels
from sharing.figures.panel import Panel
from sharing.model.area.results import AreaDetail
from sharing.model.notation import counted
from sharing.model.result import Result
from sharing.sa1154.area.cells import Cells
from sharing.sa1154.area.inputs import SystemAreaInputs
from sharing.sa1154.common.protection import UPPER_BAND
from sharing.sa1154.system.figures import station_layers

_MOST_RELIEF_TILES = 30  # relief over a whole country would unpack every tile again


def panels(inputs: SystemAreaInputs, result: Result[AreaDetail[Cells]]) -> Iterator[Panel]:
    """Yield the map of the permitted e.i.r.p., with the earth stations where they are victims."""
    cells = result.detail.own
    terrain = cells.landscape.terrain
    relief = terrain.height_m if terrain and len(terrain.area) <= _MOST_RELIEF_TILES else None
    layers = list(station_layers(cells.victims, with_known=inputs.band == UPPER_BAND))
    caption = f"The level is that of each transmitter, with {counted(inputs.count, 'transmitter')} on the channel."
    return area_panels(result, layers, relief, caption)
