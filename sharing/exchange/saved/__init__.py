"""What a user saves and sends: links, study files, and the store for inputs too large for a link."""
