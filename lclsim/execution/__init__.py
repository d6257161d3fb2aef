"""Running many jobs: a pool of processes or Dask, and a journal of what has finished."""
