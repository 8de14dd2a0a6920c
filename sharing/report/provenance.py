"""What a reader needs, beside the link, to repeat a study."""

from typing import Any

from sharing.exchange.saved.links import Link
from sharing.model.inputs import Inputs
from sharing.model.request import keys_of
from sharing.model.study import Study
from sharing.version import __version__


def provenance(study: Study[Any], inputs: Inputs, link: Link) -> dict[str, str]:
    facts = {
        "Study": study.name,
        "Version": f"sharing {__version__}",
        "Seed": str(getattr(inputs, "seed", "none: the study draws no random numbers")),
    }
    if link.left_out:
        labels = ", ".join(keys_of(study)[key].label for key in link.left_out)
        facts["Not in the link"] = f"{labels}: too large; the study file holds it"
    if link.stored:
        labels = ", ".join(keys_of(study)[key].label for key in link.stored)
        facts["Stored"] = f"{labels}: kept on the server that made the link; anywhere else, use the study file"
    return facts
