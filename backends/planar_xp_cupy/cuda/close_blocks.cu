// Floyd-Warshall or Gauss-Jordan, with a thread block per matrix, in shared memory if it fits.
#define LARGEST_SHARED 64

extern "C" __global__ void close_blocks(REAL* blocks, Index blocks_batch, Index blocks_stride,
                                        REAL* loops, Index loops_batch, Index batch, Index order) {
    __shared__ REAL copy[LARGEST_SHARED * LARGEST_SHARED];
    const int size = order, entries = size * size;
    const bool fits = size <= LARGEST_SHARED;
    FOR_EACH_BLOCK(f, batch) {
        REAL* own = blocks + f * blocks_batch;
        REAL* a = fits ? copy : own;
        const Index stride = fits ? size : blocks_stride;
        for (int e = threadIdx.x; fits && e < entries; e += blockDim.x)
            copy[e] = own[e / size * blocks_stride + e % size];
        __syncthreads();
        for (int k = 0; k < size; ++k) {
            const REAL loop = a[k * stride + k], turns = star(loop);
            // Row and column k stay as they are until all other entries have used them.
            for (int e = threadIdx.x; e < entries; e += blockDim.x) {
                const int i = e / size, j = e % size;
                if (i == k || j == k) continue;
                const REAL through = times(a[i * stride + k], times(turns, a[k * stride + j]));
                a[i * stride + j] = plus(through, a[i * stride + j]);
            }
            __syncthreads();
            for (int j = threadIdx.x; j < size; j += blockDim.x) {
                if (j == k) {
                    loops[f * loops_batch + k] = loop;
                    a[k * stride + k] = turns;
                } else if (!TROPICAL) {
                    a[k * stride + j] = times(turns, a[k * stride + j]);
                    a[j * stride + k] = times(a[j * stride + k], turns);
                }
            }
            __syncthreads();
        }
        for (int e = threadIdx.x; fits && e < entries; e += blockDim.x)
            own[e / size * blocks_stride + e % size] = copy[e];
    }
}
