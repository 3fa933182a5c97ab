"""What a design code says: classes, resistances and buckling curves."""
