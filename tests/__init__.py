import os

# Each worker has a core of its own, on which the maths library's spare threads would only spin.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
