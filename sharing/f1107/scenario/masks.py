"""The frequency and the pfd mask (Annex 1 §7)."""

from typing import Any

from sharing.f1107.scenario import uploads
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, curve, number, numbers
from sharing.model.kinds import Points
from sharing.radio.pfd_masks import PRESETS, Mask, preset_for

BY_BAND = "by-band"
FREQUENCIES_GHZ = (0.1, 86)

_FIRST_MASK = "art21-4ghz"


def is_inherited(inputs: Any, column: str) -> bool:
    """False when a station list gives every receiver its own value."""
    stations = getattr(inputs, "stations", None)
    return stations is None or column not in stations.frame or bool(stations.frame[column].isna().any())


def _is_own(inputs: Any) -> bool:
    return not isinstance(inputs.pfd_mask, str)


class MaskInputs(Inputs):
    # fmt: off
    frequency_ghz: float = number(4, "Frequency", "GHz", *FREQUENCIES_GHZ, step=0.1, group="Satellites", assumed=True,
        help="Sets the antenna's effective area, and the form of some patterns.", clause="Appendix 2",
        when=lambda i: is_inherited(i, "frequency_ghz"))
    pfd_mask: str | Points = curve(_FIRST_MASK, "Pfd mask", uploads.MASK, group="Satellites", assumed=True,
        presets={BY_BAND: "Each frequency's own band", **{name: mask.label for name, mask in PRESETS.items()}},
        preset_points=lambda name: PRESETS.get(name, PRESETS[_FIRST_MASK]).in_one_mhz().points, clause="Annex 1 §7",
        help="Every satellite's pfd against arrival angle: an Article 21 limit, an M.1142 coordination threshold, "
        "or your own points in dB(W/m²) in the reference bandwidth. The mask is level beyond its end points.")
    mask_bandwidth_khz: float = number(1000, "Reference bandwidth", "kHz", 0.001, 1e6, group="Satellites",
        help="Of your own mask: 1000 for 1 MHz, or 4. The spectrum is taken as flat.", clause="Annex 1 §7",
        when=_is_own)
    mask_bands_ghz: tuple[float, ...] = numbers((), "Bands of your mask", "GHz", *FREQUENCIES_GHZ, least=0, most=20,
        group="Satellites", when=_is_own,
        help="The edges of each band, such as 3.4, 4.2. Listed receivers outside them are not judged. Empty for any.")
    mask_offset_db: float = number(0, "Raise the mask by", "dB", -100, 100, step=0.5, group="Satellites",
        help="At every angle, for every satellite. A negative figure lowers it.")
    # fmt: on

    def offset(self, mask: Mask) -> Mask:
        return mask.lowered(-self.mask_offset_db) if self.mask_offset_db else mask

    def mask_at(self, frequency_ghz: float) -> Mask:
        if not isinstance(self.pfd_mask, str):
            bands_ghz = tuple(zip(self.mask_bands_ghz[::2], self.mask_bands_ghz[1::2], strict=True))
            return self.offset(Mask(self.pfd_mask, self.mask_bandwidth_khz, "Your own", bands_ghz))
        if not (name := preset_for(frequency_ghz) if self.pfd_mask == BY_BAND else self.pfd_mask):
            raise InputError("pfd_mask", f"none of the masks offered is for {frequency_ghz:g} GHz; give your own")
        return self.offset(PRESETS[name])

    def check_bands(self) -> None:
        edges = self.mask_bands_ghz
        if _is_own(self) and (len(edges) % 2 or list(edges) != sorted(edges)):
            raise InputError("mask_bands_ghz", "give a lower and an upper edge for each band, rising, such as 3.4,4.2")

    def changes_to(self, mask: Mask) -> dict[str, object]:
        """The inputs that make this the mask, in its own bandwidth and for its own bands."""
        edges = tuple(edge for band in mask.bands_ghz for edge in band)
        changes = {"pfd_mask": mask.points, "mask_bandwidth_khz": mask.bandwidth_khz, "mask_bands_ghz": edges}
        return changes | ({"mask_offset_db": 0} if self.mask_offset_db else {})
