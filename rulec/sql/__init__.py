"""Plan to SQL, through sqlglot: stepwise statements and the standalone script."""
