"""Sizes past which a ruleset is refused. docs/rules.md lists them."""

CHARACTERS = 4_000_000  # in one file
RULES = 10_000  # in all files together
PREMISES = 64  # in one rule, as are the next two
CONCLUSIONS = 256
CONDITIONS = 256
IMPORTS = 256  # in one file
IMPORT_DEPTH = 32
ERRORS = 20  # reported for one file
