"""The M.1828 page. Its studies are listed in sharing/catalog.py."""

from sharing.ui.study_page import study_page

study_page("m1828")
