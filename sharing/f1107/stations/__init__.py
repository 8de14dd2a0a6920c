"""A list of actual receivers (Appendix 1 §4)."""
