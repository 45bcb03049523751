"""The files that say where drones can fly: the heights of the ground, and no-fly areas."""
