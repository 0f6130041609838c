# This module exports only C functions; see parallel.pxd.
