"""Benchmarks: data generators, the driver that measures rulec and its peers, and the report."""
