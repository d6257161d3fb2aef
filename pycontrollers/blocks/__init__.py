"""Building blocks of controllers: `.pxd` files for kernels, and wrappers for plain Python."""
