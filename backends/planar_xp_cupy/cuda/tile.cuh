// One tile of a product. SIDE x SIDE threads each keep 4 x 4 results in registers, and
// pass DEPTH rows of the operands at a time through shared memory.

#define TILE (4 * SIDE)
#define DEPTH 16

// out = seed (+) left (x) right on the tile at (top, first) of an m x n result. `seed` may be
// null, or `out` itself. Row t of `right` is at right_rows[t], or at t if that is null.
__device__ inline void multiply_tile(REAL* out, const REAL* seed, Index out_stride,
                                     const REAL* left, Index left_stride, const REAL* right,
                                     Index right_stride, const int* right_rows, int m, int depth,
                                     int n, int top, int first) {
    __shared__ REAL a[DEPTH][TILE + 1];  // Padded, since it is written down its columns.
    __shared__ REAL b[DEPTH][TILE];
    const int x = threadIdx.x % SIDE, y = threadIdx.x / SIDE;
    REAL best[4][4];
#pragma unroll
    for (int r = 0; r < 4; ++r)
#pragma unroll
        for (int c = 0; c < 4; ++c) best[r][c] = zero();

    for (int k = 0; k < depth; k += DEPTH) {
        for (int e = threadIdx.x; e < DEPTH * TILE; e += SIDE * SIDE) {
            const int i = top + e / DEPTH, t = k + e % DEPTH;
            a[e % DEPTH][e / DEPTH] = i < m && t < depth ? left[i * left_stride + t] : zero();
            const int u = k + e / TILE, j = first + e % TILE;
            b[e / TILE][e % TILE] = u < depth && j < n
                                        ? right[(right_rows ? right_rows[u] : u) * right_stride + j]
                                        : zero();
        }
        __syncthreads();
        const int steps = depth - k < DEPTH ? depth - k : DEPTH;
        for (int t = 0; t < steps; ++t) {
#pragma unroll
            for (int r = 0; r < 4; ++r)
#pragma unroll
                for (int c = 0; c < 4; ++c)
                    best[r][c] = plus(times(a[t][y + r * SIDE], b[t][x + c * SIDE]), best[r][c]);
        }
        __syncthreads();
    }

#pragma unroll
    for (int r = 0; r < 4; ++r)
#pragma unroll
        for (int c = 0; c < 4; ++c) {
            const int i = top + y + r * SIDE, j = first + x + c * SIDE;
            if (i < m && j < n) {
                const Index at = i * out_stride + j;
                out[at] = seed ? plus(best[r][c], seed[at]) : best[r][c];
            }
        }
}
