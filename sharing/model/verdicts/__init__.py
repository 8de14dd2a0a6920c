"""What a verdict rests on: assumptions, their worst case, and the level that is permitted under it."""
