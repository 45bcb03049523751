"""What every table has in common: its columns, its rows, its quantities and its coordinates."""
