"""The search for one order under precedence constraints: the sequential ordering problem."""
