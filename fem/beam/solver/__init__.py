"""Takes the fibre beam and the hand model along a load path."""
