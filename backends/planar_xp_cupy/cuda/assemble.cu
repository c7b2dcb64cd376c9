// Each thread gathers one entry of a front from the children's updates, then looks for its arc.
extern "C" __global__ void assemble(REAL* out, const Index* cells, const REAL* values, Index listed,
                                    const REAL* pool, const Index* start, const Index* stride,
                                    const int* rows, Index rows_batch, Index rows_child,
                                    const int* columns, Index columns_batch, Index columns_child,
                                    Index batch, Index children, Index m, Index n) {
    FOR_EACH_THREAD(cell, batch * m * n) {
        const Index f = cell / (m * n), i = cell / n % m, j = cell % n;
        REAL best = zero();
        for (Index c = 0; c < children; ++c) {
            const int row = rows[f * rows_batch + c * rows_child + i];
            const int column = columns[f * columns_batch + c * columns_child + j];
            const Index child = f * children + c;
            if (row >= 0 && column >= 0)
                best = plus(pool[start[child] + row * stride[child] + column], best);
        }
        Index low = 0, high = listed;
        while (low < high) {
            const Index middle = (low + high) / 2;
            if (cells[middle] < cell) low = middle + 1; else high = middle;
        }
        out[cell] = low < listed && cells[low] == cell ? plus(values[low], best) : best;
    }
}
