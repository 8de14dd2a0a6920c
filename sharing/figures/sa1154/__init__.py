"""Figures of the SA.1154 studies, a module for each."""
