"""From a cross-section to a mesh of hexahedra, by gmsh."""
