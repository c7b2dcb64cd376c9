// Runs a CUDA kernel on the CPU. Blocks run one after another. Within a block each thread runs up
// to its next barrier in turn, first to last or last to first, so that a missing barrier shows.
#include <ucontext.h>

#include <cstring>
#include <string>
#include <type_traits>
#include <utility>
#include <vector>

#define __global__
#define __device__
#define __shared__ static
#define __launch_bounds__(threads)

struct Dimension { unsigned x; };
static Dimension threadIdx, blockIdx, blockDim, gridDim;

static float __int_as_float(int bits) { float x; std::memcpy(&x, &bits, 4); return x; }
static void atomicAdd(unsigned long long* total, unsigned long long more) { *total += more; }

namespace emulator {

struct Fibre { ucontext_t context; bool done; char stack[1 << 16]; };
static std::vector<Fibre> fibres;
static ucontext_t scheduler;
static void (*body)();
static void** arguments;

static void run_thread() { body(); fibres[threadIdx.x].done = true; }

// Returns false if some threads end while others wait at a barrier.
static bool run_block(bool backwards, bool has_barriers) {
    for (unsigned t = 0; has_barriers && t < blockDim.x; ++t) {
        Fibre& fibre = fibres[t];
        getcontext(&fibre.context);
        fibre.context.uc_stack = {fibre.stack, 0, sizeof fibre.stack};
        fibre.context.uc_link = &scheduler;
        fibre.done = false;
        makecontext(&fibre.context, run_thread, 0);
    }
    for (;;) {
        unsigned done = 0;
        for (unsigned t = 0; t < blockDim.x; ++t) {
            threadIdx.x = backwards ? blockDim.x - 1 - t : t;
            if (has_barriers) swapcontext(&scheduler, &fibres[threadIdx.x].context); else run_thread();
            done += fibres[threadIdx.x].done;
        }
        if (done) return done == blockDim.x;
    }
}

template <class... Parameter, size_t... k>
void call(void (*kernel)(Parameter...), std::index_sequence<k...>) {
    kernel(*static_cast<Parameter*>(arguments[k])...);
}

template <class... Parameter>
void call(void (*kernel)(Parameter...)) { call(kernel, std::index_sequence_for<Parameter...>()); }

// As in "*f8 i8": NumPy's codes for the parameters, so that the caller can check its arguments.
template <class... Parameter>
std::string signature(void (*)(Parameter...)) {
    return (... + (std::string(std::is_pointer_v<Parameter> ? "*" : "") +
                   (std::is_floating_point_v<std::remove_pointer_t<Parameter>> ? "f" : "i") +
                   std::to_string(sizeof(std::remove_pointer_t<Parameter>)) + " "));
}

}  // namespace emulator

static void __syncthreads() {
    swapcontext(&emulator::fibres[threadIdx.x].context, &emulator::scheduler);
}

#define EMULATE(kernel)                                                                       \
    extern "C" const char* signature() {                                                      \
        static std::string codes = emulator::signature(kernel);                               \
        return codes.c_str();                                                                 \
    }                                                                                         \
    extern "C" int launch(int grid, int block, void** arguments, int backwards, int barriers) { \
        gridDim.x = grid, blockDim.x = block, emulator::arguments = arguments;                \
        emulator::body = [] { emulator::call(kernel); };                                      \
        if (emulator::fibres.size() < blockDim.x) emulator::fibres.resize(block);             \
        for (blockIdx.x = 0; blockIdx.x < gridDim.x; ++blockIdx.x)                            \
            if (!emulator::run_block(backwards, barriers)) return 0;                          \
        return 1;                                                                             \
    }
