"""Benchmarks: generators, metrics, peers and reports."""
