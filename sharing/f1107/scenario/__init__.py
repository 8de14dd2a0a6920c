"""What the three studies ask of the user, and the link that those inputs describe."""
