"""Write data/sky/earth-stations.csv: the sites with S band that the brahe package lists."""

from importlib import import_module

import pandas as pd

from sharing.paths import DATA

NETWORKS = {"Aws": "AWS", "ssc": "SSC", "NASA NEN": "NASA Near Space Network", "NASA DSN": "NASA Deep Space Network"}
SPELLINGS = {"Tuskuba": "Tsukuba", "Merrit Island": "Merritt Island", "UNST": "Unst"}


def main() -> None:
    rows = [
        (
            SPELLINGS.get(name := site.get_name().removesuffix(" Satellite Station"), name),
            NETWORKS.get(network := site.properties["provider"], network),
            round(site.lat, 4),
            round(site.lon, 4),
        )
        for site in import_module("brahe").datasets.groundstations.load_all()
        if "S" in site.properties["frequency_bands"]
    ]
    frame = pd.DataFrame(sorted(rows), columns=["name", "network", "latitude_deg", "longitude_deg"])
    frame.to_csv(DATA / "sky" / "earth-stations.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
