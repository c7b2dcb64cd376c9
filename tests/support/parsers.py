"""Valid files of each format that we parse ourselves, and what must hold for any other bytes."""

import io
import warnings

import numpy as np
from scipy import sparse

import planar_xp as px

_MATRIX = np.array([[0, 5, 0, 0], [0, 0, 4, 0], [1, 0, 0, 2], [0, 0, 3, 0]])
_GRAPHML = """<?xml version="1.0" encoding="Shift_JIS"?>
<graphml><key id="w" for="edge" attr.name="length" attr.type="double"><default>2</default></key>
<key id="c" for="graph" attr.name="crs"/><key id="x" for="node"/><key id="y" for="node"/>
<graph edgedefault="undirected"><data key="c">epsg:4326</data><!-- note -->
<node id="1"><data key="x">0</data><data key="y">1</data></node>
<node id="2"><data key="x">2</data><data key="y">3</data></node>
<edge source="1" target="2" directed="true"><data key="w">1.5</data><data key="k">3</data></edge>
<edge source="2" target="1" weight="4"/></graph></graphml>"""


def _saved(save, value, **options):
    save(stream := io.BytesIO(), value, **options)
    return stream.getvalue()


SAMPLES = {
    "dimacs": [b"c note\np sp 3 3\na 1 2 5\na 2 3 -1.5\na 3 1 inf\n"],
    "matrix-market": [
        b"%%MatrixMarket matrix coordinate real symmetric\n% note\n3 3 2\n2 1 5\n3 2 4e0\n",
        b"%%MatrixMarket matrix array integer skew-symmetric\n3 3\n1\n0\n2\n",
    ],
    "metis": [b"% note\n3 2 11 1\n7 2 1\n7 1 1 3 4\n7 2 4\n", b"3 1\n2\n1\n\n"],
    "tntp": [
        b"<NUMBER OF NODES> 3\n<FIRST THRU NODE> 2\n<NUMBER OF LINKS> 2\n<END OF METADATA>\n"
        b"~ tail head capacity length ;\n2 1 9 1 ;\n1 3 9 1.5 ;\n"
    ],
    "graphml": [_GRAPHML.encode()],
    "csv": [
        b'from,to,length\na,"b c",1.5\nb,a,2\n',
        b"# note\n1 2 3\n2 3 4\n",
        b"u;v;w\n1;2;3,5\n",
    ],
    "off": [b"OFF\n4 2 0\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n3 0 1 2\n3 1 3 2\n"],
    "obj": [b"# note\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nf 1//1 2//1 \\\n-1//1\nl 1 2\n"],
    "npy": [_saved(np.save, _MATRIX + 1)],
    "npz": [_saved(np.savez, _MATRIX + 1), _saved(np.savez_compressed, _MATRIX + 1)],
    "scipy": [
        _saved(sparse.save_npz, sparse.csr_array(_MATRIX).asformat(kind), compressed=False)
        for kind in ("csr", "csc", "coo", "dia", "bsr")
    ],
}
OWN_FORMATS = list(SAMPLES)


def graph_or_refusal(path, format, content):
    """The graph, or None after a refusal that names the file. Anything else fails."""
    path.write_bytes(content)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", RuntimeWarning)
        try:
            g = px.read(path, format=format)
        except (px.InputError, px.TooLargeError) as error:
            assert str(path) in str(error), error
            return None
    ends = np.append(g.tail, g.head)
    assert ((ends >= 0) & (ends < g.n)).all() and len(g.labels) == g.n
    assert (g.length > -np.inf).all()
    return g
