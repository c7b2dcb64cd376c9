// out[f] = left[select[f]] (x) right[f], with a thread block per tile. `select` may be null.
extern "C" __global__ void __launch_bounds__(SIDE * SIDE)
product(REAL* out, Index out_batch, Index out_stride, const REAL* left, Index left_batch,
        Index left_stride, const REAL* right, Index right_batch, Index right_stride,
        const int* select, Index accumulate, Index batch, Index m, Index depth, Index n) {
    const int across = (n + TILE - 1) / TILE, tiles = across * ((m + TILE - 1) / TILE);
    FOR_EACH_BLOCK(task, batch * tiles) {
        const Index f = task / tiles;
        const int tile = task % tiles;
        REAL* own = out + f * out_batch;
        multiply_tile(own, accumulate ? own : nullptr, out_stride,
                      left + (select ? select[f] : f) * left_batch, left_stride,
                      right + f * right_batch, right_stride, nullptr, m, depth, n,
                      tile / across * TILE, tile % across * TILE);
    }
}
