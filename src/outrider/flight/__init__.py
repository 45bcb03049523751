"""How drones fly on a map: over the terrain, round no-fly areas, and in the wind."""
