"""`divide`: where the searches and the exact methods for sharing out work meet."""
