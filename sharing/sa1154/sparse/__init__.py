"""What the studies of sparse mobile systems (Annexes 2 to 4) share."""
