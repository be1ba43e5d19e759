"""The published methods, composed from shared pieces. docs/published.md has their sources."""
