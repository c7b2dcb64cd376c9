"""The (min,+) product."""

import numpy as np

from planar_xp.backend.array_kernels import kernels_of
from planar_xp.backend.registry import resolve
from planar_xp.backend.semiring import MIN_PLUS

from .race import Job, _Race


def operands(dtype: str, side: int) -> np.ndarray:
    return np.random.default_rng(0).random((2, side, side), dtype)


class Product(_Race):
    title = "(min,+) product"
    goals = {"float64": 5}
    peers = ("tropical_gemm",)

    def ours(self, case: str, side: int, backend: str) -> Job:
        chosen = resolve(backend, None)
        kernels, both = kernels_of(chosen, MIN_PLUS), chosen.upload(operands(case, side))

        def run() -> np.ndarray:
            out = chosen.empty((1, side, side), case)
            kernels.product(out, both[:1], both[1:])
            return out[0]

        return run

    def tropical_gemm(self, case: str, side: int) -> Job:
        import tropical_gemm as peer

        left, right = operands(case, side)
        return lambda: peer.minplus_matmul_2d_f64(left, right)
