"""Build the Cython and C examples: python setup.py build_ext --inplace"""

from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

import ira

# Cython finds ira/capi.pxd by itself, except in an editable install.
in_cython = cythonize("*.pyx", include_path=[str(Path(ira.__file__).parents[1])])
in_c = [Extension("with_c", ["with_c.c"], include_dirs=[ira.get_include()])]
setup(name="ira-examples", py_modules=[], ext_modules=in_cython + in_c)
