"""A real system against every criterion and every victim that we know."""
