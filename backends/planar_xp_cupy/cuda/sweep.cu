// A step of the descent: the product of each front with rows gathered from `state`, n wide.
extern "C" __global__ void __launch_bounds__(SIDE * SIDE)
sweep(REAL* state, Index start, const REAL* left, Index left_batch, Index left_stride,
      const int* select, const int* rows, const int* seeds, Index batch, Index m, Index depth,
      Index n) {
    const int across = (n + TILE - 1) / TILE, tiles = across * ((m + TILE - 1) / TILE);
    FOR_EACH_BLOCK(task, batch * tiles) {
        const Index f = task / tiles;
        const int tile = task % tiles;
        multiply_tile(state + (start + f * m) * n, seeds[f] ? state + seeds[f] * n : nullptr, n,
                      left + (select ? select[f] : f) * left_batch, left_stride, state, n,
                      rows + f * depth, m, depth, n, tile / across * TILE, tile % across * TILE);
    }
}
