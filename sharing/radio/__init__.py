"""Radio maths in plain numpy."""
