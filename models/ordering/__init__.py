"""Bounds and proofs for one order under precedence constraints."""
