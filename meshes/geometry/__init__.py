"""Cross-sections: shapes, their outlines and the catalogue of profiles."""
