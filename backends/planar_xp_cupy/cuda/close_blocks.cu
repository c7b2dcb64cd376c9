// A block of threads eliminates the pivots within the diagonal block of a panel, or within a whole
// small front. It holds that as a square, with the side DOWN below the diagonal and UP above it.
extern "C" __global__ void close_blocks(FRONTS, Index across_bits) {
    __shared__ REAL a[PANEL][PANEL + 1];
    const int across = 1 << across_bits, down = blockDim.x >> across_bits;
    const int x = threadIdx.x & (across - 1), y = threadIdx.x >> across_bits;
    FOR_EACH_BLOCK(t, count) {
        const Front front = fronts[tasks[t].front];
        const int low = tasks[t].column, size = tasks[t].row - low;
        const int first_pivot = front.boundary > low ? front.boundary - low : 0;
        const Side lower = SIDE_OF(front, 0), upper = SIDE_OF(front, sides - 1);
#if SUMS_ROWS
        // The rest of each row lies left of the block. Its sum is eliminated like one more column.
        __shared__ REAL rest[PANEL];
        for (int i = y; i < size; i += down) {
            REAL part = 0;
            for (int j = x; j < low; j += across) part += lower[low + i][j];
            a[i][x] = part;
        }
        __syncthreads();
        for (int i = threadIdx.x; i < size; i += blockDim.x) {
            rest[i] = 0;
            for (int j = 0; j < across; ++j) rest[i] += a[i][j];
        }
        __syncthreads();
#endif
        for (int i = y; i < size; i += down)
            for (int j = x; j <= i; j += across) {
                a[j][i] = upper[low + i][low + j];
                a[i][j] = lower[low + i][low + j];
            }
        __syncthreads();
        for (int k = size - 1; k >= first_pivot; --k) {
            // Row and column k are final, and the next pivot needs all that they change.
#if SUMS_ROWS
            REAL total = rest[k];
            for (int j = 0; j < k; ++j) total += a[k][j];
            const REAL turns = star(total);
            if (threadIdx.x == 0) a[k][k] = total;
            for (int i = threadIdx.x; i < k; i += blockDim.x) rest[i] += turns * a[i][k] * rest[k];
#else
            const REAL turns = star(a[k][k]);
#endif
            for (int i = y; i < k; i += down) {
                const REAL onward = with_star(turns, a[i][k]);
                for (int j = x; j < k; j += across) a[i][j] = plus(times(onward, a[k][j]), a[i][j]);
            }
            __syncthreads();
        }
        for (int i = y; i < size; i += down) {
            const REAL turns = i < first_pivot ? one() : star(a[i][i]);
            for (int j = x; j <= i; j += across) {
                upper[low + i][low + j] = j < i ? with_star(turns, a[j][i]) : a[i][i];
                lower[low + i][low + j] = j < i ? with_star(turns, a[i][j]) : a[i][i];
            }
        }
        __syncthreads();
    }
}
