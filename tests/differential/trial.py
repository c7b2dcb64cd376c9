"""One random graph through every check. The seed and the number decide all that is drawn."""

import traceback
import warnings
import zlib
from collections import Counter

import numpy as np
import pytest

import conftest
from differential import application_checks, oracle_checks, path_checks
from differential.cases import CycleProved, Refused, random_case

# Large graphs are ordered in other ways from 600 vertices on, and again from 10,000.
_SIZES = [(1, 8), (8, 40), (40, 120), (120, 220), (700, 2000), (10_500, 13_000)]
_SHARES = [0.25, 0.4, 0.25, 0.09, 0.008, 0.002]
_CHECKS_OF_A_LARGE_GRAPH = 8


def _outcome(check, *arguments):
    try:
        check(*arguments)
    except CycleProved:
        return "cycles"
    except Refused:
        return "refused"
    return "agreed"


def trial(seed, number, *, n=None):
    """Counts by (name, outcome), and a report of each failure."""
    random = np.random.default_rng([seed, number])
    case = random_case(random, n or int(random.integers(*random.choice(_SIZES, p=_SHARES))))
    turned_down = random.random() < 0.5 and case.n < 5000
    size = "large" if case.large else "small"
    traits = [*case.traits, size, "base cases turned down" if turned_down else "as shipped"]
    counts, failures = Counter((trait, "graphs") for trait in traits), []
    if case.large:
        chosen = random.permutation(len(path_checks.CHECKS))[:_CHECKS_OF_A_LARGE_GRAPH]
        checks = [path_checks.CHECKS[i] for i in chosen] + oracle_checks.CHECKS
    else:
        checks = path_checks.CHECKS + oracle_checks.CHECKS + application_checks.CHECKS
    if random.random() < 0.75:
        checks = [check for check in checks if check not in path_checks.SLOW_REPEATS]
    with pytest.MonkeyPatch.context() as monkeypatch, warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        monkeypatch.delenv("PLANAR_XP_BACKEND", raising=False)
        if turned_down:
            conftest.small_cases.__wrapped__(monkeypatch)
        for check, *options in checks:
            name = " ".join([check.__name__, *options])
            # Each check draws on its own, so that mending one does not change the others.
            own = np.random.default_rng([seed, number, zlib.crc32(name.encode())])
            try:
                counts[name, _outcome(check, case, own, *options)] += 1
            except Exception:
                counts[name, "failed"] += 1
                graph = f"{case.n} vertices, {', '.join(traits)}, unit {case.unit:g}"
                failures.append((f"{name} ({graph})", traceback.format_exc()))
    return counts, failures
