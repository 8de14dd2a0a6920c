"""The BO.1898 page. Its studies are listed in sharing/catalog.py."""

from sharing.ui.study_page import study_page

study_page("bo1898")
