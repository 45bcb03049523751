"""Pages and files for people: the report with its map, and what each crew takes along."""
