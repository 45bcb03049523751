"""Puts a problem together from the files and options that a user gives."""
