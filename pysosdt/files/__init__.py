"""MAT, Octave and SDPA files, to and from `Problem`."""
