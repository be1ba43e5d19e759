"""A mixed-integer programme in a neutral form, and the solvers that can take it."""
