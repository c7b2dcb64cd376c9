// Put before every kernel. REAL is the element type, and TROPICAL picks (min,+) over (+,*).
// With SUMS_ROWS, a pivot is the sum of the conductances in its row.
// Sizes and strides count elements.
// Grids are one-dimensional and kernels stride over them, so a batch may have any size.

typedef long long Index;

#if TROPICAL
// Bare NVRTC has no INFINITY.
__device__ inline REAL zero() { return (REAL)__int_as_float(0x7f800000); }
__device__ inline REAL one() { return 0; }
// Each type gets the form that compiles to the fewest instructions.
__device__ inline float plus(float a, float b) { return fminf(a, b); }
__device__ inline double plus(double a, double b) { return a < b ? a : b; }
__device__ inline REAL times(REAL a, REAL b) { return a + b; }
__device__ inline REAL star(REAL) { return 0; }
__device__ inline REAL with_star(REAL, REAL x) { return x; }
__device__ inline REAL without_star(REAL, REAL x) { return x; }
#else
__device__ inline REAL zero() { return 0; }
__device__ inline REAL one() { return 1; }
__device__ inline REAL plus(REAL a, REAL b) { return a + b; }
__device__ inline REAL times(REAL a, REAL b) { return a * b; }
__device__ inline REAL with_star(REAL turns, REAL x) { return turns * x; }
#if SUMS_ROWS
__device__ inline REAL star(REAL total) { return total > 0 ? 1 / total : 0; }
__device__ inline REAL without_star(REAL total, REAL x) { return total * x; }
#else
__device__ inline REAL star(REAL loop) { return 1 / (1 - loop); }
__device__ inline REAL without_star(REAL loop, REAL x) { return (1 - loop) * x; }
#endif
#endif

__device__ inline Index triangle(int rows) { return (Index)rows * (rows + 1) >> 1; }
__device__ inline int least(int a, int b) { return a < b ? a : b; }

// A piece of a launch's work: a front, and the row and column at which the piece starts.
struct Task { int front, row, column; };

#define FOR_EACH_BLOCK(i, total) for (Index i = blockIdx.x; i < (total); i += gridDim.x)

#define FOR_EACH_THREAD(i, total)                                           \
    for (Index i = (Index)blockIdx.x * blockDim.x + threadIdx.x; i < (total); \
         i += (Index)gridDim.x * blockDim.x)
