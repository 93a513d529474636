"""The database: dictionary, loading and export."""
