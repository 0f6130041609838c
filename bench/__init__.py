"""Benchmarks of ira against baselines doing the same work: `python -m bench [SUITE ...] [--quick]`."""
