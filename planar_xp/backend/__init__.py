"""The backend registry, the kernel protocol and the array-API kernels."""
