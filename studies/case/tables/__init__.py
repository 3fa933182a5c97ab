"""The tables of a case file: their keys, units and limits."""
