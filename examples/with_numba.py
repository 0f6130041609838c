"""The bias of Cohen's kappa at several prevalences, in a parallel Numba loop."""

import numpy as np
from numba import njit, prange

import ira
from ira.numba import cohen_kappa, sample_multinomial, true_agreement


@njit(nogil=True, parallel=True)
def kappa_bias(prevalences, key):
    bias = np.zeros(len(prevalences))
    for i in prange(len(prevalences)):
        tables = np.empty((1000, 2, 2), np.int64)
        sample_multinomial(prevalences[i], 0.5, 0.7, 0.2, 0.4, 0.5, 0.3, 200, key, tables)
        total = 0.0
        for t in tables:
            total += cohen_kappa(t[0, 0], t[0, 1], t[1, 0], t[1, 1])
        bias[i] = total / len(tables) - true_agreement(prevalences[i], 0.5, 0.7, 0.2, 0.4, 0.5, 0.3)
    return bias


bias = kappa_bias(np.array([0.1, 0.3, 0.5]), ira.stream_key(0))
print(bias)
