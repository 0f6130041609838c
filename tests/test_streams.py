"""Stored digests pin the random streams: a seed must keep its tables on every machine and in every release.

They say nothing of whether the tables are right; test_sampling.py does.
"""

import hashlib

import pytest

import ira

DIGESTS = {
    ("multinomial", 25, 1100): "a11005351ea552e4",
    ("multinomial", 1000, 70): "3688148f29abd683",
    ("multinomial", 10**9, 70): "a2b1c4b8724484dc",
    ("latent", 25, 1100): "ebc20a4e13190a45",
    ("latent", 5000, 3): "f557aa1a0609ef60",
}


@pytest.mark.parametrize(("engine", "n", "size"), DIGESTS)
def test_a_seed_keeps_its_tables(engine, n, size):
    tables = ira.RaterModel(0.3, 0.5, 0.7, 0.2, 0.4, 0.5, 0.3).sample_tables(n, size, engine, rng=1)
    assert hashlib.sha256(tables.astype("<i8").tobytes()).hexdigest()[:16] == DIGESTS[engine, n, size]
