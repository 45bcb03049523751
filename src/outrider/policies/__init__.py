"""The policies that come with Outrider, and the catalogue that finds a policy by its name."""
