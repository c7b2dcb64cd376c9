"""Any bytes give a graph or a refusal that names the file, with work linear in their size."""

import bz2
import gzip
import lzma
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from planar_xp.io import text
from planar_xp.runtime import memory
from support.effort import examples
from support.parsers import OWN_FORMATS, SAMPLES, graph_or_refusal

WORDS = b"0 -1 7 99999999 1e999 nan inf \xff \xc3\xa9 \" ' , ; % # \\ / < > & ( [ \0".split()
PIECES = st.sampled_from([*WORDS, b" ", b"\n", b"\r", b""]) | st.binary(max_size=4)


@st.composite
def mutated(draw, samples):
    content = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(content)))
        piece = draw(PIECES)
        content = (
            content[:at] + piece + content[at + draw(st.sampled_from([0, 1, len(piece), 9])) :]
        )
    return content


@pytest.mark.parametrize("format", SAMPLES)
def test_the_samples_are_valid(format, tmp_path):
    assert all(graph_or_refusal(tmp_path / "g", format, s).n > 1 for s in SAMPLES[format])


@pytest.mark.parametrize("format", OWN_FORMATS)
def test_any_bytes_give_a_graph_or_a_refusal(format, tmp_path, monkeypatch):
    monkeypatch.setattr(memory.cgroups, "memory_left", lambda: [1 << 26])
    samples = SAMPLES.get(format, [b""])
    packed = [gzip.compress(samples[0], mtime=0), bz2.compress(samples[0])]
    packed.append(lzma.compress(samples[0], preset=0))

    @settings(max_examples=examples(300), deadline=None, derandomize=True, database=None)
    @given(mutated(samples) | mutated(samples + packed) | st.binary(max_size=60))
    def check(content):
        graph_or_refusal(tmp_path / "g", format, content)

    check()


def steps(path, format, content):
    """The calls that reading makes, to Python and to C."""
    count = 0

    def tally(*_):
        nonlocal count
        count += 1

    earlier = sys.getprofile()
    sys.setprofile(tally)
    try:
        graph_or_refusal(path, format, content)
    finally:
        sys.setprofile(earlier)
    return count


@pytest.mark.parametrize("format", [name for name in SAMPLES if b"\0" not in SAMPLES[name][0]])
def test_repeating_any_line_costs_linear_work(format, tmp_path, monkeypatch):
    monkeypatch.setattr(text, "_BLOCK_CHARACTERS", 256)
    lines = SAMPLES[format][0].splitlines(keepends=True)
    for at, line in enumerate(lines):
        small, large = (
            steps(tmp_path / "g", format, b"".join([*lines[:at], line * copies, *lines[at:]]))
            for copies in (50, 400)
        )
        assert large <= 10 * small, line
