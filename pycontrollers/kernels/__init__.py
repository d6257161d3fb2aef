"""Step kernels in Cython's pure-Python mode. `pi.py` is compiled to the module `_pi`."""
