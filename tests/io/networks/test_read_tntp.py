import networkx as nx
import numpy as np
import pytest

import planar_xp as px
from support.data import data_file

pytestmark = pytest.mark.filterwarnings("error")
NETWORK = """<NUMBER OF ZONES> 1
<NUMBER OF NODES> 3
<FIRST THRU NODE> 2
<NUMBER OF LINKS> 3
<END OF METADATA>

~\tInit node \tTerm node \tCapacity \tLength (ft)\tFree Flow Time \t;
\t2\t1\t9\t1\t0.5\t;
\t1\t3\t9\t1\t0.25;
\t2\t3\t9\t7\t4\t;
"""


@pytest.fixture
def read(tmp_path):
    def written_and_read(text=NETWORK, **options):
        (tmp_path / "town_net.tntp").write_text(text)
        return px.read(tmp_path / "town_net.tntp", **options)

    return written_and_read


def distance(g, a, b):
    return px.shortest_paths(g, g.index(a)).dist[g.index(b, arriving=True)]


def test_no_path_passes_through_a_zone(read):
    with pytest.warns(UserWarning, match="arriving=True.*zones=False"):
        g = read()
    pairs = (2, 3), (2, 1), (1, 3), (1, 1), (3, 1)
    assert [distance(g, a, b) for a, b in pairs] == [7, 1, 1, 0, np.inf]
    assert distance(read(zones=False), 2, 3) == 2
    both_ways = read(zones=True, directed=False)
    assert [distance(both_ways, a, b) for a, b in pairs] == [7, 1, 1, 0, 1]


def test_turning_the_arcs_round_swaps_a_zones_vertices(read):
    g = read(zones=True)
    to_zone = px.shortest_paths(g.reversed(), g.index(1, arriving=True)).dist
    assert to_zone[g.index(2)] == 1


@pytest.mark.parametrize(
    "text", [NETWORK, NETWORK.replace("\t", " "), NETWORK.replace("~\t", "~a ")]
)
def test_the_length_is_a_column_by_name_or_number(read, text):
    for weight, expected in ("free_flow_time", [0.5, 0.25, 4]), (3, [9] * 3), (False, [1] * 3):
        assert read(text, weight=weight, zones=False).length.tolist() == expected


def test_columns_follow_the_files_own_names(read):
    swapped = NETWORK.replace("Capacity", "length").replace("Length (ft)", "capacity")
    assert read(swapped, zones=False).length.tolist() == [9, 9, 9]
    with pytest.warns(UserWarning, match="'km' is read in its usual place"):
        assert read(NETWORK.replace("Length (ft)", "km"), zones=False).length.tolist() == [1, 1, 7]


def test_nodes_may_have_ids_of_their_own(read):
    g = read(NETWORK.replace("\t3\t", "\t75674\t"), zones=True)
    assert (g.labels.tolist(), distance(g, 2, 75674)) == ([1, 2, 75674, -1], 7)


def test_positions_come_from_the_node_file(read, tmp_path):
    (tmp_path / "town_node.tntp").write_text("Node X Y ;\n2 5 6 ;\n1 3 4 ;\n3 7 8 ;\n")
    assert read(zones=True).coords.tolist() == [[3, 4], [5, 6], [7, 8], [3, 4]]
    (tmp_path / "town_node.tntp").write_text("1 3 4\n")
    with pytest.warns(UserWarning, match="no position for the node 2"):
        assert read(zones=True).coords is None


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (NETWORK.rpartition("\t2\t3")[0], {}, "ends after 2 of the 3 links"),
        (NETWORK.replace("\t1\t3\t", "\t1\t4\t"), {}, "join 4 nodes, but it declares 3"),
        ("<NUMBER OF ZONES> 2\n<END OF METADATA>\nOrigin 1\n", {}, "_net.tntp"),
        (NETWORK, {"weight": "toll"}, "has no column toll"),
    ],
)
def test_faults_are_named(read, text, options, message):
    with pytest.raises(px.InputError, match=message):
        read(text, zones=True, **options)


def test_a_real_city_agrees_with_networkx():
    path = data_file("roads/Birmingham_Net.tntp")
    tail, head, time = np.loadtxt(path, comments=("<", "~"), usecols=(0, 1, 4), unpack=True)
    allowed = (tail == 5) | (tail > 898)
    peer = nx.MultiDiGraph()
    peer.add_weighted_edges_from(zip(tail[allowed], head[allowed], time[allowed], strict=True))
    expected = nx.single_source_dijkstra_path_length(peer, 5)
    g = px.read(path, weight="free_flow_time", zones=True)
    found = px.shortest_paths(g, g.index(5)).dist[[g.index(v, arriving=True) for v in expected]]
    np.testing.assert_allclose(found, list(expected.values()), rtol=1e-12)
