"""The page of any one Recommendation. Its studies are listed in sharing/catalog.py."""

from sharing.ui.study_page import study_page
from sharing.ui.visit import visit

study_page(visit().page)
