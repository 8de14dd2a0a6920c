"""The SA.1154 page. Its studies are listed in sharing/catalog.py."""

from sharing.ui.study_page import study_page

study_page("sa1154")
