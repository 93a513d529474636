"""What a store remembers between queries, and the small patterns that Python can match with that."""
