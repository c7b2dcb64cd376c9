"""How much the tests do. By default that fits CI; PLANAR_XP_TEST_THOROUGH=1 asks for all."""

import os

import pytest

THOROUGH = os.environ.get("PLANAR_XP_TEST_THOROUGH") == "1"
if_thorough = pytest.mark.skipif(not THOROUGH, reason="set PLANAR_XP_TEST_THOROUGH=1")


def examples(count):
    return count if THOROUGH else max(min(count, 10), min(count // 4, 75))
