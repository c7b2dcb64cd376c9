// Put before every kernel. REAL is the element type, and TROPICAL picks (min,+) over (+,*).
// Sizes and strides count elements.
// Grids are one-dimensional and kernels stride over them, so a batch may have any size.

typedef long long Index;

#if TROPICAL
// Bare NVRTC has no INFINITY.
__device__ inline REAL zero() { return (REAL)__int_as_float(0x7f800000); }
__device__ inline REAL plus(REAL a, REAL b) { return a < b ? a : b; }
__device__ inline REAL times(REAL a, REAL b) { return a + b; }
__device__ inline REAL star(REAL) { return 0; }
#else
__device__ inline REAL zero() { return 0; }
__device__ inline REAL plus(REAL a, REAL b) { return a + b; }
__device__ inline REAL times(REAL a, REAL b) { return a * b; }
__device__ inline REAL star(REAL loop) { return 1 / (1 - loop); }
#endif

#define FOR_EACH_BLOCK(i, total) for (Index i = blockIdx.x; i < (total); i += gridDim.x)

#define FOR_EACH_THREAD(i, total)                                           \
    for (Index i = (Index)blockIdx.x * blockDim.x + threadIdx.x; i < (total); \
         i += (Index)gridDim.x * blockDim.x)
