"""Teaches Numba the operations of `simd`. Importing a module here imports Numba."""
