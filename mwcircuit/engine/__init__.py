"""Arrays in, arrays out: the numerical kernels. No scikit-rf, no files, no printing."""
