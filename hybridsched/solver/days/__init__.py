"""Methods for working days, precedence constraints, and plans that are under way."""
