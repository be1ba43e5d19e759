"""Local search on the order and the receivers' routes together, when some receivers are idle."""
