"""`tdg-bench`: speed and strength, measured on the machine at hand."""
