"""What every other package may use: errors, warnings, numbers, seeds and small pieces of wording."""
