"""Methods for working days, ordering rules, and plans that are under way."""
