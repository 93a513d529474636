"""Query text to the algebra."""
