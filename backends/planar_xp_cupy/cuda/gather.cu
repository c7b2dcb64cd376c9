// A step of the ascent: state[start + i] = the sum of state[rows[i, c]], n wide.
extern "C" __global__ void gather(REAL* state, Index start, const int* rows, Index count,
                                  Index parts, Index n) {
    FOR_EACH_THREAD(cell, count * n) {
        REAL best = zero();
        for (Index c = 0; c < parts; ++c)
            best = plus(state[rows[cell / n * parts + c] * n + cell % n], best);
        state[start * n + cell] = best;
    }
}
