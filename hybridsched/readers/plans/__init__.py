"""Plans, and what crews have typed in their files. Start at `plan_file`."""
