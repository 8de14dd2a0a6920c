"""The names under which a column is recognised."""

import re
import unicodedata
from functools import lru_cache

from sharing.model.tables import Column, TableSpec
from sharing.quantities.units import can_convert

OWN, USUAL, LOOSE = range(3)  # a loose name counts only where no better header is present
Names = dict[str, tuple[Column, int]]

# Abbreviations, then other names for each quantity: usual ones, loose ones, and loose ones in lists of stations.
_SHORT = {
    "lat": "latitude",
    "lon": "longitude",
    "long": "longitude",
    "lng": "longitude",
    "az": "azimuth",
    "azi": "azimuth",
    "azim": "azimuth",
    "el": "elevation",
    "elev": "elevation",
    "alt": "altitude",
    "ht": "height",
    "hgt": "height",
    "dist": "distance",
    "freq": "frequency",
    "ant": "antenna",
    "pwr": "power",
    "hdg": "heading",
}
_USUAL = {
    "latitude": "latitud, latitudine, breite, breitengrad, широта, 纬度, 緯度, خط العرض",
    "longitude": "longitud, longitudine, länge, längengrad, долгота, 经度, 經度, خط الطول",
    "azimuth": "azimuth angle, azimut, acimut, азимут, 方位角, السمت",
    "elevation": "elevation angle, angle of elevation, elevación, angle de site, угол места, 仰角, "
    "ángulo de elevación, ângulo de elevação, angulo elevacao, elevação, angle d'élévation, erhebungswinkel, "
    "elevationswinkel, höhenwinkel, angolo di elevazione, kąt elewacji, elevatiehoek, زاوية الارتفاع",
    "height": "hauteur, altura, höhe, высота, 高度, الارتفاع",
    "altitude": "altitud, höhe, высота, 高度, الارتفاع",
    "gain": "ganancia, gewinn, усиление, 增益, الكسب",
    "time": "temps, tiempo, zeit, время, 时间, الوقت",
    "name": "nom, nombre, название, имя, 名称, الاسم",
    "distance": "distancia, entfernung, расстояние, 距离, المسافة",
    "frequency": "fréquence, frecuencia, frequenz, частота, 频率, التردد",
    "power": "puissance, potencia, leistung, мощность, 功率, القدرة",
    "bank": "roulis, alabeo, rollwinkel, крен",
    "pitch": "tangage, assiette, cabeceo, nickwinkel, тангаж",
    "angle": "ángulo, winkel, угол, 角度, الزاوية",
}
_LOOSE = {
    "latitude": "station latitude, site latitude, gps latitude, geodetic latitude",
    "longitude": "station longitude, site longitude, gps longitude, geodetic longitude",
    "azimuth": "antenna azimuth, bearing",
    "elevation": "antenna elevation, antenna elevation angle",
    "height": "h",
    "altitude": "gps altitude",
    "gain": "antenna gain, g",
    "time": "t, timestamp, date time, utc, utc time, gps time, elapsed time, seconds",
    "name": "station name, site name, terminal name, station, site, terminal, label, link, link name, "
    "station id, site id, id",
    "distance": "d, range",
    "bank": "bank angle, roll angle",
    "pitch": "pitch angle",
    "heading": "true heading, heading angle, yaw angle",
    "pfd": "pfd limit, pfd level, pfd mask, power flux density",
}
_LOOSE_IN_LISTS = {
    "frequency": "centre frequency, center frequency, carrier frequency, assigned frequency, channel frequency, f, "
    "frequenza, frequência, mittenfrequenz, fréquence centrale, frecuencia central",
    "bandwidth": "bw, channel width, channel bandwidth, channel bw, necessary bandwidth, occupied bandwidth, "
    "emission bandwidth, bandbreite, kanalbreite, largeur de bande, ancho de banda, larghezza di banda, "
    "largura de banda, ширина полосы, 带宽",
    "feeder_loss": "feeder, feeder losses, feed loss, feeding loss, line loss, cable loss, waveguide loss, "
    "total loss, total losses, line losses, branching loss, kabeldämpfung, zuleitungsdämpfung",
    "noise_figure": "rauschzahl, facteur de bruit, figura de ruido, коэффициент шума, 噪声系数",
    "azimuth": "beam azimuth, main beam azimuth, pointing azimuth, hauptstrahlrichtung, azimute",
    "height": "antennenhöhe, masthöhe, hauteur antenne, hauteur d'antenne, hauteur de l'antenne, altura antena, "
    "altura de antena, altura de la antena, altura da antena, altezza antenna, "
    "высота антенны, высота подвеса, 天线高度",
    "elevation": "beam elevation, downtilt, antenna downtilt",
    "gain": "peak gain, max gain, maximum gain, antennengewinn, gain antenne, gain d'antenne, gain de l'antenne, "
    "ganancia antena, ganancia de antena, guadagno, ganho, усиление антенны, 天线增益",
}


def without_brackets(header: str) -> str:
    """Return a header up to its first bracket, and so without a unit such as (MHz)."""
    return re.sub(r"[(\[].*", "", header)


def key_of(text: str) -> str:
    """Return a name without case, accents, punctuation or abbreviations: 'Ant. Höhe' is antennahohe."""
    bare = text
    if not text.isascii():
        bare = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return "".join(_SHORT.get(word, word) for word in re.findall(r"[^\W_]+", bare.casefold()))


@lru_cache(maxsize=1024)
def _without_unit(name: str, unit: str) -> str:
    """Return one of a study's own names without the unit that it ends in. The cache holds no user's text."""
    parts = name.split("_")
    for count in range(1, len(parts)):
        if unit and can_convert(" ".join(parts[count:]), unit):
            return "_".join(parts[:count])
    return name


def quantity_of(column: Column) -> str:
    """Return a column's name without its unit: height for height_m."""
    return _without_unit(column.name, column.unit)


def _loose_names(column: Column, stem: str, spec: TableSpec) -> list[str]:
    """Return the names that count for a column, whose quantity is `stem`, only where no better header is present."""
    if stem == "name" and spec.is_track:
        return []  # in a track an ID numbers the rows, and would make each an aircraft of its own
    names = _LOOSE.get(stem, "").split(",")
    if spec.end:
        names += _LOOSE_IN_LISTS.get(stem, "").split(",")
    # An optional height is an antenna's, and a site's altitude must not fill it.
    if column.required and stem in ("height", "altitude"):
        names += ["height", "altitude"]
    if stem == "height":
        names += ["elevation", "terrain height", "terrain elevation", "z"] if spec.is_profile else ["antenna height"]
    # The two axes of a curve.
    if column.required and column.kind == "number" and sum(other.required for other in spec.columns) == 2:
        if column != spec.columns[0]:
            names.append("y")
        elif column.unit == "deg":
            names += ["x", "angle", *_USUAL["angle"].split(",")]
        else:
            names.append("x")
    return names


def names_of(spec: TableSpec) -> Names:
    """Return, for the key of each name that a header may have, its column and how closely it names it."""
    names: Names = {}
    stems = [quantity_of(column) for column in spec.columns]
    for rank in (OWN, USUAL, LOOSE):
        for column, stem in zip(spec.columns, stems, strict=True):
            if rank == OWN:
                texts = [stem]
            elif rank == USUAL:
                texts = [_without_unit(alias, column.unit) for alias in column.aliases] + _USUAL.get(stem, "").split(
                    ","
                )
            else:
                texts = _loose_names(column, stem, spec)
            for key in filter(None, map(key_of, texts)):
                names.setdefault(key, (column, rank))
    return names
