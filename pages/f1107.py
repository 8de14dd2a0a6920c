"""The F.1107 page. Its studies are listed in sharing/catalog.py."""

from sharing.ui.study_page import study_page

study_page("f1107")
