"""Sessions from tables in any layout. Start at `session_table`."""
