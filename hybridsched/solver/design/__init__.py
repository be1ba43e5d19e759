"""`design` and `assess`: from stations to sessions, and from sessions to a verdict."""
