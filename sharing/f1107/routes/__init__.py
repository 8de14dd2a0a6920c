"""Random routes in a test area (Appendix 1)."""

from sharing.f1107.routes.study import STUDY

__all__ = ["STUDY"]
