"""What every other package may use: errors, warnings, numbers, seeds and bits of wording."""
