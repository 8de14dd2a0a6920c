"""Countries, ITU Regions, population and terrain."""
