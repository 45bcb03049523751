"""What features and columns mean: villages, roads, closures, fleets, reports and travel times."""
