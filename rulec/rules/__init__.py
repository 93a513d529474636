""".pie text to a checked Ruleset."""
