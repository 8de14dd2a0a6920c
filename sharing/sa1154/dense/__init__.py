"""What the studies of dense mobile systems (Annex 1) share."""
