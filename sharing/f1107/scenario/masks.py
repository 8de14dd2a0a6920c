"""The inputs for the frequency and the pfd mask (Annex 1 §7)."""

from typing import Any

from sharing.f1107.scenario import uploads
from sharing.model.errors import InputError
from sharing.model.inputs import Inputs, curve, number, numbers
from sharing.model.kinds import Points
from sharing.radio.pfd_masks import PRESETS, Mask, preset_for

BY_BAND = "by-band"
FREQUENCIES_GHZ = (0.1, 86)

_DEFAULT_MASK = "art21-4ghz"


def uses_common(inputs: Inputs, column: str) -> bool:
    """Return whether any receiver takes the common value, as it does unless a station list fills this column."""
    stations = getattr(inputs, "stations", None)
    return stations is None or column not in stations.frame or bool(stations.frame[column].isna().any())


def _is_user_defined(inputs: "MaskInputs") -> bool:
    return not isinstance(inputs.pfd_mask, str)


def mask_offset_input(for_list: str = "") -> Any:
    """Declare `mask_offset_db`. It lapses when the table under the key `for_list` is replaced."""
    about = "At every angle, for every satellite. A negative figure lowers it."
    return number(0, "Raise the mask by", "dB", -100, 100, step=0.5, group="Satellites", help=about, for_list=for_list)


class MaskInputs(Inputs):
    """The frequency, and the pfd mask at which every satellite radiates."""

    # fmt: off
    frequency_ghz: float = number(4, "Frequency", "GHz", *FREQUENCIES_GHZ, step=0.1, group="Satellites", assumed=True,
        help="Sets the antenna's effective area, and the form of some patterns.", clause="Appendix 2",
        when=lambda i: uses_common(i, "frequency_ghz"))
    pfd_mask: str | Points = curve(_DEFAULT_MASK, "Pfd mask", uploads.MASK, group="Satellites", assumed=True,
        presets={BY_BAND: "Each frequency's own band", **{name: mask.label for name, mask in PRESETS.items()}},
        preset_points=lambda name: PRESETS.get(name, PRESETS[_DEFAULT_MASK]).in_one_mhz().points, clause="Annex 1 §7",
        help="Every satellite's pfd against arrival angle: an Article 21 limit, an M.1142 coordination threshold, "
        "or points in dB(W/m²) in the reference bandwidth. The mask is level beyond its end points.")
    mask_bandwidth_khz: float = number(1000, "Reference bandwidth", "kHz", 0.001, 1e6, group="Satellites",
        help="Of a mask given as points: 1000 for 1 MHz, or 4. A flat spectrum is assumed.", clause="Annex 1 §7",
        when=_is_user_defined)
    mask_bands_ghz: tuple[float, ...] = numbers((), "Bands of the mask", "GHz", *FREQUENCIES_GHZ, least=0, most=20,
        group="Satellites", when=_is_user_defined,
        help="The edges of each band, such as 3.4, 4.2. Listed receivers outside them are not judged. Empty for any.")
    mask_offset_db: float = mask_offset_input()
    # fmt: on

    def mask_at(self, frequency_ghz: float) -> Mask:
        """Return the common mask for receivers at this frequency, with `mask_offset_db` applied."""
        if not isinstance(self.pfd_mask, str):
            bands_ghz = tuple(zip(self.mask_bands_ghz[::2], self.mask_bands_ghz[1::2], strict=True))
            return Mask(self.pfd_mask, self.mask_bandwidth_khz, "User-defined", bands_ghz).raised(self.mask_offset_db)
        name = preset_for(frequency_ghz) if self.pfd_mask == BY_BAND else self.pfd_mask
        if not name:
            raise InputError("pfd_mask", f"none of the masks offered is for {frequency_ghz:g} GHz; give its points")
        return PRESETS[name].raised(self.mask_offset_db)

    def check_bands(self) -> None:
        """Refuse band edges that do not pair up."""
        edges = self.mask_bands_ghz
        if _is_user_defined(self) and (len(edges) % 2 or list(edges) != sorted(edges)):
            raise InputError("mask_bands_ghz", "give a lower and an upper edge for each band, rising, such as 3.4,4.2")

    def changes_to(self, mask: Mask) -> dict[str, object]:
        """Return the inputs that make this the mask, in its own bandwidth and for its own bands."""
        edges = tuple(edge for band in mask.bands_ghz for edge in band)
        changes = {"pfd_mask": mask.points, "mask_bandwidth_khz": mask.bandwidth_khz, "mask_bands_ghz": edges}
        return changes | ({"mask_offset_db": 0} if self.mask_offset_db else {})
