"""The commands: the one layer where an error becomes an exit status."""
