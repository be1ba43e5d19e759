"""Methods for a plain order of sessions: no working days, ordering rules or past work."""
