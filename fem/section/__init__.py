"""One cross-section: its properties, its fibres, and its moment over curvature."""
