"""Figures of the M.1828 studies, a module for each."""
