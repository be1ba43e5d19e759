"""The problem in a surveyor's terms, its results, and the checkers of plans and designs."""
