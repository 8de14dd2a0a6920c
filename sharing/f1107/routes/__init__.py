"""Random routes in a test area (Appendix 1)."""
