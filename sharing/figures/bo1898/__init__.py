"""Figures of the BO.1898 studies, a module for each."""
