"""Writers of results: files, text, plots and pages. Private."""
