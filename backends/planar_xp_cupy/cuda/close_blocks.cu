// Floyd-Warshall, with a thread block per matrix. One that fits is closed in shared memory.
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
            // Row and column k do not change in step k, so one barrier a step is enough.
            for (int e = threadIdx.x; e < entries; e += blockDim.x) {
                const int i = e / size, j = e % size;
                REAL& entry = a[i * stride + j];
                if (i != k && j != k) {
                    entry = lesser(a[i * stride + k] + a[k * stride + j], entry);
                } else if (i == j) {
                    loops[f * loops_batch + k] = entry;
                    entry = 0;
                }
            }
            __syncthreads();
        }
        for (int e = threadIdx.x; fits && e < entries; e += blockDim.x)
            own[e / size * blocks_stride + e % size] = copy[e];
    }
}
