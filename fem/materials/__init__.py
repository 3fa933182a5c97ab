"""Hardening laws, and the stress update at a point."""
