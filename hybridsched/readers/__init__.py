"""One file for each format, in and out. Private: import from `hybridsched`."""
