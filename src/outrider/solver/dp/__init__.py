"""The exact method: Held–Karp's subset table, and subset convolutions of it for a fleet."""
