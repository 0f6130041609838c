# This module exports only C functions; see sampler.pxd.
