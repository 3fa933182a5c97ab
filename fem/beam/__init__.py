"""Members by beam theory: statics, plastic hinges, the fibre beam and elastic stability."""
