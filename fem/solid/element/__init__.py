"""The 20-node hexahedron: shape functions, kinematics and the weak form."""
