"""Each inclined satellite at the worst point of its figure of eight."""
