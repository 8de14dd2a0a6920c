"""The shipped borders and coasts. Places and their countries are common knowledge, model-labelled."""

import numpy as np
import pytest
import shapely

from sharing.geo.countries import countries
from sharing.geo.land import LAND_FILE, area_at, area_names, areas_in, decode, encode, on_land
from sharing.geo.plane import Plane

# A line holds places on either side of one border.
PLACES = """
Kastellorizo 36.145 29.585 Greece | Kaş 36.203 29.640 Türkiye
Hawar 25.650 50.760 Bahrain | Zekreet 25.490 50.850 Qatar
Büsingen 47.697 8.690 Germany | Schaffhausen 47.697 8.634 Switzerland
Campione 45.969 8.972 Italy | Bissone 45.951 8.966 Switzerland
Llívia 42.465 1.981 Spain | Saillagouse 42.459 2.039 France | Andorra-la-Vella 42.507 1.521 Andorra
Strasbourg 48.582 7.751 France | Kehl 48.573 7.815 Germany
St-Peter's 41.9022 12.4539 Vatican City | Rome 41.899 12.473 Italy | San-Marino 43.936 12.447 San Marino
Monaco 43.736 7.420 Monaco | Beausoleil 43.748 7.422 France | Vaduz 47.141 9.521 Liechtenstein
Gibraltar 36.140 -5.350 Gibraltar | La-Línea 36.168 -5.348 Spain
Narva 59.377 28.190 Estonia | Ivangorod 59.371 28.222 Russia | Kaliningrad 54.710 20.510 Russia
Tornio 65.848 24.147 Finland | Haparanda 65.835 24.130 Sweden | Mariehamn 60.100 19.940 Åland Islands
Pristina 42.663 21.165 Kosovo | Podujevo 42.911 21.193 Kosovo | Preševo 42.309 21.650 Serbia
Neum 42.925 17.617 Bosnia and Herzegovina | Ston 42.839 17.696 Croatia
Akrotiri 34.601 32.955 Akrotiri and Dhekelia | Dhekelia 34.990 33.735 Akrotiri and Dhekelia
Limassol 34.685 33.040 Cyprus | Ormideia 34.993 33.781 Cyprus | Kyrenia 35.336 33.318 Northern Cyprus
Ceuta 35.889 -5.320 Spain | Fnideq 35.850 -5.358 Morocco | Melilla 35.293 -2.945 Spain
Laayoune 27.15 -13.2 Western Sahara
Kinshasa -4.315 15.300 Democratic Republic of the Congo | Brazzaville -4.265 15.275 Republic of the Congo
Cabinda -5.560 12.195 Angola | Likoma -12.065 34.735 Malawi | Cóbuè -12.140 34.765 Mozambique
Goma -1.675 29.225 Democratic Republic of the Congo | Gisenyi -1.700 29.262 Rwanda
Hargeisa 9.560 44.060 Somaliland | Berbera 10.430 45.015 Somaliland | Bosaso 11.280 49.180 Somalia
Maseru -29.315 27.490 Lesotho | Ladybrand -29.195 27.457 South Africa | Abyei 9.595 28.435 Abyei
Madha 25.285 56.330 Oman | Nahwa 25.268 56.280 United Arab Emirates | Khasab 26.180 56.247 Oman
Eilat 29.558 34.948 Israel | Aqaba 29.532 35.006 Jordan | Ramallah 31.903 35.204 Palestine
Sokh 39.960 71.130 Uzbekistan | Vorukh 39.850 70.580 Tajikistan | Batken 40.060 70.820 Kyrgyzstan
Nakhchivan 39.210 45.410 Azerbaijan | Sukhumi 43.005 41.020 Georgia | Simferopol 44.950 34.100 Ukraine
Hanoi 21.030 105.850 Viet Nam | Vinh 18.680 105.680 Viet Nam | Vientiane 17.970 102.610 Laos
Nong-Khai 17.875 102.740 Thailand | Phu-Quoc 10.220 103.970 Viet Nam | Kep 10.490 104.310 Cambodia
Tuas 1.290 103.635 Singapore | Woodlands 1.437 103.786 Singapore | Johor-Bahru 1.465 103.760 Malaysia
Kinmen 24.435 118.320 Taiwan | Xiamen 24.480 118.090 China | Cotai 22.145 113.562 Macao
Dahagram 26.300 88.950 Bangladesh | Siachen 35.450 77.050 Siachen Glacier | Baengnyeong 37.955 124.680 South Korea
Oecusse -9.210 124.370 Timor-Leste | Kefamenanu -9.450 124.480 Indonesia | Malé 4.175 73.510 Maldives
Saibai -9.400 142.680 Australia | Daru -9.080 143.208 Papua New Guinea | Taveuni -16.830 -179.970 Fiji
Point-Roberts 48.985 -123.065 United States | Tsawwassen 49.020 -123.080 Canada
Detroit 42.333 -83.048 United States | Windsor 42.312 -83.035 Canada | Campobello 44.890 -66.930 Canada
El-Paso 31.762 -106.487 United States | Juárez 31.738 -106.487 Mexico | Guantánamo-Bay 19.915 -75.130 Cuba
Big-Diomede 65.780 -169.055 Russia | Little-Diomede 65.755 -168.925 United States
Marigot 18.066 -63.080 Saint Martin | Philipsburg 18.030 -63.055 Sint Maarten
Saint-Pierre 46.780 -56.185 Saint Pierre and Miquelon
Leticia -4.205 -69.942 Colombia | Tabatinga -4.240 -69.935 Brazil | Martín-García -34.182 -58.250 Argentina
Rivera -30.910 -55.550 Uruguay | Livramento -30.885 -55.530 Brazil | Saint-Laurent 5.495 -54.025 France
South-Pole -90 0 Antarctica | McMurdo -77.800 166.800 Antarctica
"""
ROWS = [place.strip().split(" ", 3) for line in PLACES.strip().splitlines() for place in line.split("|")]


def test_places_lie_in_their_countries():
    places, latitude, longitude, names = zip(*ROWS, strict=True)
    found = area_at(np.array(latitude, float), np.array(longitude, float))
    assert dict(zip(places, found, strict=True)) == dict(zip(places, names, strict=True))


def test_seas_and_estuaries_are_water_and_lakes_are_land():
    caspian, rio_de_la_plata, dover_strait, pole = (42, 51), (-34.6, -58.1), (51, 1.5), (90, 180)
    assert not on_land(*np.transpose([caspian, rio_de_la_plata, dover_strait, pole])).any()
    superior, on_a_tile_corner, rann_of_kutch = (47.7, -87.5), (50, 10), (24.04, 70.67)
    assert on_land(*np.transpose([superior, on_a_tile_corner, rann_of_kutch])).all()
    assert on_land([[47], [48]], [7, 367, -30]).tolist() == [[True, True, False]] * 2


@pytest.mark.parametrize(
    ("name", "latitude", "longitude", "area_km2"),
    [("Luxembourg", 49.8, 6.1, 2586), ("Liechtenstein", 47.15, 9.55, 160), ("Eswatini", -26.5, 31.5, 17364)],
)
def test_a_country_is_whole_across_tiles_and_has_its_published_area(name, latitude, longitude, area_km2):
    plane = Plane(latitude, longitude)
    shape = areas_in(plane.window(130))[name]
    assert len(shape.geoms) == 1
    assert plane.project(shape).area == pytest.approx(area_km2, rel=0.01)


def test_neighbours_leave_no_gap_and_do_not_overlap():
    window = shapely.box(5.5, 47, 10.5, 51)
    shapes = list(areas_in(window).values())
    assert sum(shapely.area(shapes)) == pytest.approx(window.area, rel=1e-7)
    assert shapely.union_all(shapes).area == pytest.approx(window.area, rel=1e-7)


def test_every_released_name_is_still_there_in_under_10_mb():
    assert {*countries(), "Gibraltar", "Spratly Islands", "Tuvalu"} <= set(area_names())
    assert LAND_FILE.stat().st_size < 10e6


def test_a_tile_survives_its_encoding():
    shapes = np.array(
        [shapely.box(-180, -1, -179, 2) - shapely.box(-179.8, 0, -179.6, 1), shapely.box(3, 4, 3.0002, 5)]
    )
    found, numbers = decode(encode(shapes, np.array([249, 0])))
    assert shapely.equals_exact(found, shapes, 1e-9).all()
    assert numbers.tolist() == [249, 0]
