"""What a reader needs to cite a study and to repeat it: its date, its version and its link."""

import ipaddress
from datetime import datetime
from urllib.parse import urlsplit

from sharing.exchange.saved.links import Link
from sharing.model.notation import joined
from sharing.model.request import keys_of
from sharing.report.disclosure import Disclosed, station_lists
from sharing.version import __version__


def today() -> str:
    """Return the date on this computer, as ISO 8601 writes it."""
    return datetime.now().astimezone().date().isoformat()


def is_local(base_url: str) -> bool:
    """Return whether an address of the dashboard opens on this computer alone."""
    host = urlsplit(base_url).hostname or ""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host == "localhost" or host.endswith(".localhost")
    return address.is_loopback or address.is_unspecified


def printed_link(link: Link, base_url: str) -> str:
    """Return the link for a document. An address that would mean nothing to the recipient is left off."""
    return link.url("" if is_local(base_url) else base_url)


def provenance(told: Disclosed, link: Link | None) -> dict[str, str]:
    """Return the facts that identify a run, by their labels, and what its link does and does not hold."""
    study = told.request.study
    facts = {"Study": study.name, "Version": f"sharing {__version__}"}
    if "seed" in told.keys:
        facts["Seed"] = str(told.request.values["seed"])
    if link is None:
        return facts

    def labels(keys: list[str]) -> str:
        return joined(f"“{keys_of(study)[key].label}”" for key in keys)

    held = [key for key in station_lists(told.request.inputs) if key in link.query and key not in link.left_out]
    if held:
        facts["In the link"] = (
            f"The link contains the whole list ({labels(held)}). Whoever has this document can read every row."
        )
    if "cases" in link.query and "cases" not in link.left_out:
        facts["Cases"] = "The link contains every input of the named cases, any list among them."
    if link.left_out:
        facts["Not in the link"] = f"{labels(link.left_out)}: too large. The study file holds all the inputs."
    if link.stored:
        facts["Stored"] = f"{labels(link.stored)}: the link opens it only on the server that made the link."
    return facts
