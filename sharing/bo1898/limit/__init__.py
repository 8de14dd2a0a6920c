"""The pfd limit, derived as in Annex 1."""
