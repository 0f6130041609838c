"""Simulation studies: designs, engines, results, the paper's analyses and storage."""
