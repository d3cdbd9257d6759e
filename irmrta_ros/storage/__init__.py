"""SQLite files, their migrations, and the codec of records."""
