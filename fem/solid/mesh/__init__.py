"""The mesh that a case calls for: symmetry, layers, imperfections, and what lies at each x."""
