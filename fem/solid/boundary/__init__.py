"""Supports, loads and contact on the solid."""
