"""Finding the place in a territory that receives the most from a station, or a bound on what it receives."""
