"""Figures of the F.1107 studies, a module for each."""
