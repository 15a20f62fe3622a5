"""The maths of lives, fits and intervals: arrays in, values out, on numpy and scipy alone."""
