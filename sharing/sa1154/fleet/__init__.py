"""Annex 2 §2: a Monte Carlo study of many terminals at unknown places."""
