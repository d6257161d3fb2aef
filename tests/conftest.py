import os
from pathlib import Path

# Tests run in parallel processes, where BLAS threads only compete with each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# They share compiled plants with each other, and leave the user's own cache alone.
os.environ.setdefault("LCLSIM_CACHE", str(Path(__file__).parents[1] / "build" / "test-cache"))
