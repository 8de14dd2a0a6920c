"""One site, for every azimuth and every offset of the constellation (Appendix 2)."""
