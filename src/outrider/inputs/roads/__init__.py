"""The files that say where trucks can drive: roads, closures, or a table of travel times."""
