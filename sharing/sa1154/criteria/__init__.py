"""The protection criteria, and the derivations that the Recommendation gives for its levels."""
