"""Looking into a problem that the user wrote: the code and data that it reaches, and what its rules change."""
