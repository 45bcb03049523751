"""When crews work: the operation's start, the shifts, and the daylight in which aircraft fly."""
