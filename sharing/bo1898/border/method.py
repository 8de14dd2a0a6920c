"""The method of bo1898.border, and what in it is ours."""

from sharing.bo1898.border.guesses import HIGH_POWER_DBW_MHZ, TALL_MAST_M
from sharing.bo1898.border.inputs import SHORT_LIST
from sharing.bo1898.border.territories import OFFSHORE_KM
from sharing.bo1898.criterion import PFD_STEP, SIGHT_STEP
from sharing.geo.land import ERROR_KM, ROUGH_AREAS, ROUGH_ERROR_KM
from sharing.model.notation import joined
from sharing.model.propagation import MAP_ASSUMPTIONS, P452_ASSUMPTIONS, P452_STEP
from sharing.model.study import Step

METHOD = (
    Step(
        "A list of stations",
        "A row is judged if its channel reaches into 21.4-22 GHz. Its total e.i.r.p. or power is spread evenly over "
        "the channel; a carrier narrower than 1 MHz puts all of it in one. E.r.p. is 2.15 dB below e.i.r.p.",
        latex=(r"P = P_t - L_f - 10 \log \max(B, 1)", r"P = E - G_{\mathrm{max}} - 10 \log \max(B, 1)"),
        symbols={
            "P": "power density into the antenna, dB(W/MHz)",
            "P_t": "the transmitter's power, dBW",
            "L_f": "feeder loss, dB",
            "B": "bandwidth, MHz",
            "E": "e.i.r.p., dBW",
            r"G_{\mathrm{max}}": "peak gain, dBi",
        },
    ),
    P452_STEP,
    PFD_STEP,
    Step(
        "recommends 2",
        "For each territory in Regions 1 and 3, the candidates are its edge, the crossings of each lobe and the "
        "ground along the beam; with terrain, also the most exposed ground and the hilltops. Ever finer steps round "
        "the best of these give the worst point. The contour comes from 360 bearings (60 in a list over terrain, "
        "until you open a station), with more across the main beam and on each lobe.",
        latex=(r"E_{\mathrm{complying}} = P + G_{\mathrm{max}} + M",),
        symbols={
            r"E_{\mathrm{complying}}": "the highest peak e.i.r.p. density that complies, dB(W/MHz)",
            "M": "the least margin, dB",
        },
    ),
    Step(
        "Border error",
        "The search is repeated with each territory grown by the border's error if it meets the limit, and shrunk "
        "if it does not.",
    ),
    SIGHT_STEP,
    Step(
        "Long lists",
        f"In a list of more than {SHORT_LIST} stations, a territory that would meet the limit in line of sight is not "
        "searched, and its margin is marked as a bound.",
    ),
)

ASSUMPTIONS = (
    "The gain on each path is the pattern's toward that path's horizon, or toward the receiver if it is in sight.",
    f"The shipped borders are taken as good to {ERROR_KM} km, but to {ROUGH_ERROR_KM} km for "
    f"{joined(sorted(ROUGH_AREAS))}. Territory means land, unless your own shapes include the sea.",
    "The borders are OpenStreetMap's, which mostly follow control on the ground, and take no position. "
    "Dependencies such as Åland, Hong Kong and Jersey count with their administration; contested areas drawn apart "
    "stay apart.",
    f"Unless you name its administration, a station at sea belongs to the nearest coast within {OFFSHORE_KM} km.",
    "Your borders replace the shipped countries that they name or mostly cover; the others remain.",
    "Where a row lacks a cell and you have not set the input that stands in for it, a pass must hold with any "
    f"azimuth and elevation, {HIGH_POWER_DBW_MHZ} dB(W/MHz) into the antenna, a dish of 30 to 46 dBi, a mast of "
    f"{TALL_MAST_M} m and 21.4 GHz.",
    *MAP_ASSUMPTIONS,
    *P452_ASSUMPTIONS,
)
