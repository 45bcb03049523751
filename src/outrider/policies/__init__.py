"""The policies that come with Outrider, one to a file."""
