"""Any laboratory's file, read as a table of named columns."""
