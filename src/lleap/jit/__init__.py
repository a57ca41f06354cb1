"""All that touches Numba's internals: compiling, the cache, and the vector types that kernels use."""
