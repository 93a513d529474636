"""KIF and SPARQL to one algebra, to SQL, to results."""
