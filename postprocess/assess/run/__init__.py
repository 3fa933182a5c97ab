"""What one run shows: its figures, failure mode, verdict, findings and warnings."""
