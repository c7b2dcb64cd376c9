// A thread block per Monge block halves its columns level by level. The fewer columns a level
// has, the more threads share each. The number of threads is a power of two. `gap` may be null.
#define MOST_THREADS 128

enum { START, ROW_STRIDE, COLUMN_STRIDE, ROWS, COLUMNS, FIRST_ROW, FIRST_COLUMN, SCANNED, FIELDS };

struct Candidate {
    REAL value;
    Index row;  // Negative if there is none.
    int gap;
};

__device__ inline bool beats(const Candidate& a, const Candidate& b) {
    if (a.row < 0 || b.row < 0) return b.row < 0;
    if (a.gap != b.gap) return a.gap < b.gap;
    return a.value < b.value || (a.value == b.value && a.row < b.row);
}

extern "C" __global__ void column_minima(REAL* out, Index* row, Index* reads, const REAL* value,
                                         const int* gap, const REAL* offset, REAL missing,
                                         const Index* table, Index blocks) {
    __shared__ Candidate found[MOST_THREADS];
    FOR_EACH_BLOCK(b, blocks) {
        const Index* own = table + b * FIELDS;
        const Index first = own[FIRST_COLUMN], top = own[FIRST_ROW];
        const int columns = own[COLUMNS];
        const bool halving = !own[SCANNED];
        int step = 1;
        while (halving && step <= columns / 2) step *= 2;
        unsigned long long read = 0;
        for (; step; step /= 2) {
            const Index skip = halving ? 2 * (Index)step : 1;
            const int active = (columns - step) / skip + 1;
            int team = blockDim.x;
            while (team > 1 && blockDim.x / team < active) team /= 2;
            const int lane = threadIdx.x % team, teams = blockDim.x / team;
            for (int done = 0; done < active; done += teams) {
                const Index j = step - 1 + (done + threadIdx.x / team) * skip;
                Candidate best = {missing, -1, 0};
                if (j < columns) {
                    const Index low = halving && j >= step ? row[first + j - step] : top;
                    const Index high = halving && j + step < columns ? row[first + j + step]
                                                                     : top + own[ROWS] - 1;
                    for (Index i = low + lane; i <= high; i += team, ++read) {
                        const Index at =
                            own[START] + (i - top) * own[ROW_STRIDE] + j * own[COLUMN_STRIDE];
                        const Candidate here = {value[at] + offset[i], i, gap ? gap[at] : 0};
                        if (beats(here, best)) best = here;
                    }
                }
                for (int half = team / 2; half; half /= 2) {
                    found[threadIdx.x] = best;
                    __syncthreads();
                    if (lane < half && beats(found[threadIdx.x + half], best))
                        best = found[threadIdx.x + half];
                    __syncthreads();
                }
                if (j < columns && lane == 0) {
                    out[first + j] = best.gap ? missing : best.value;
                    row[first + j] = best.row;
                }
            }
            __syncthreads();
        }
        if (read) atomicAdd((unsigned long long*)reads + b, read);
    }
}
