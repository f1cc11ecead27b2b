"""What a snapshot remembers of the code and data behind a problem that the user wrote."""
