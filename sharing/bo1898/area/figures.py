"""Figures of bo1898.area."""

from sharing.bo1898.area.inputs import BorderAreaInputs
from sharing.bo1898.area.study import Cells
from sharing.bo1898.border.figures import relief_of
from sharing.figures.area_map import area_panels
from sharing.figures.panel import Panel
from sharing.model.area.results import AreaDetail
from sharing.model.result import Result


def panels(inputs: BorderAreaInputs, result: Result[AreaDetail[Cells]]) -> list[Panel]:
    terrain = result.detail.own.survey.setting.terrain
    ground = terrain.label if terrain else "smooth Earth"
    if not terrain and "terrain" not in inputs.accept:
        ground = "any ground, as if every place were in line of sight"
    return list(area_panels(result, relief=relief_of(terrain), caption=f"P.452-{inputs.edition} over {ground}."))
