"""Sparse factorisation, compiled loops and threads. Nothing here knows any mechanics."""
