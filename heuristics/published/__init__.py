"""The published methods, built from shared parts. docs/published.md has their sources."""
