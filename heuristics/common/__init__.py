"""The parts that all searches share: random numbers, acceptance, cooling and tabu memory."""
