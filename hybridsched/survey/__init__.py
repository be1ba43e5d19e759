"""The problem in a surveyor's words. Private: import these names from `hybridsched`."""
