"""How a block is declared: its ports, parameters, state and units."""
