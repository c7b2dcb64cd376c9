"""GraphML that bends the rules, or says more about itself."""

import pytest

import planar_xp as px
from planar_xp.io.networks import xml_stream

pytestmark = pytest.mark.filterwarnings("error")
NODES = '<node id="a"/><node id="b"/>'
TIME = '<key id="d" for="edge" attr.name="time" attr.type="string"/>'


def edge(key, value):
    return f'<edge source="a" target="b"><data key="{key}">{value}</data></edge>'


@pytest.fixture
def read(tmp_path):
    def read(body, keys="", late="", declared="utf-8", codec=None, **options):
        content = f'<?xml version="1.0" encoding="{declared}"?>'
        content += f"<graphml>{keys}<graph>{body}</graph>{late}</graphml>"
        (tmp_path / "g.graphml").write_bytes(content.encode(codec or declared))
        return px.read(tmp_path / "g.graphml", **options)

    return read


def test_lengths_without_a_proper_key(read):
    for g in (
        read(NODES + edge("weight", 7)),
        read(NODES + edge("d", 7), weight="d"),
        read(NODES + edge("d", 7), TIME, weight="time"),
        read(NODES + edge("d", 7), late='<key id="d" for="edge" attr.name="length"/>'),
        read(NODES + edge("d", 7), '<key id="d" for="node" attr.name="length"/>'),
        read(NODES + '<edge source="a" target="b" weight="7"/>'),
        read(NODES + edge("cost", 3), '<key id="length"><default>7</default></key>'),
    ):
        assert g.length.tolist() == [7]


@pytest.mark.parametrize(
    ("edges", "keys"),
    [
        (edge("d", "far") + edge("d", 7.5), TIME),
        (edge("d", "7,5 km"), TIME),
        (edge("d0", 7), ""),
        (edge("weight", 7) + edge("other", "x"), ""),
        (edge("weight", 7) + edge("cost", 7), ""),
        (edge("other", "x"), '<key id="time" for="edge"><default>2</default></key>'),
    ],
)
def test_length_1_is_not_taken_in_silence(read, edges, keys):
    with pytest.warns(UserWarning, match="weight=") as caught:
        assert set(read(NODES + edges, keys).length) == {1}
    assert [warning.filename for warning in caught] == [__file__]
    assert set(read(NODES + edges, keys, weight=False).length) == {1}


def test_words_are_no_lengths(read):
    assert read(NODES + edge("d", "High Street"), TIME).length.tolist() == [1]


@pytest.mark.parametrize(
    ("declared", "codec", "name"),
    [
        ("Shift_JIS", "cp932", "東京①"),
        ("Windows-31J", "cp932", "東京"),
        *(
            (name, None, "北京")
            for name in ("EUC-JP", "GB2312", "Big5", "EUC-KR", "utf8", "UTF-32")
        ),
        ("windows-1251", None, "Москва"),
    ],
)
def test_declared_encodings(read, declared, codec, name):
    assert read(f'<node id="{name}"/>', declared=declared, codec=codec).labels.tolist() == [name]


def test_names_as_labels(read):
    def nodes(*names):
        return "".join(
            f'<node id="n{v}"><data key="name">{name}</data></node>' for v, name in enumerate(names)
        )

    assert read(nodes("B", "A"), labels="name").labels.tolist() == ["B", "A"]
    assert read(nodes(9, 4), labels="name").labels.tolist() == [9, 4]
    assert read(nodes("B", "A"), labels="id").labels.tolist() == ["n0", "n1"]
    with pytest.warns(UserWarning, match="labels='name'"):
        assert read(nodes("B", "A")).labels.tolist() == ["n0", "n1"]
    for body, name, message in [
        (nodes("A", "A"), "name", "a second node has 'A'"),
        (nodes("A") + NODES, "name", "lacks its 'name'"),
        (nodes("A"), "title", "they have 'name'"),
    ]:
        with pytest.raises(px.InputError, match=message):
            read(body, labels=name)


def test_one_id_in_two_unicode_forms(read):
    composed, apart = "\xe9", "e\u0301"
    body = f'<node id="{apart}"/><node id="b"/><edge source="{composed}" target="b"/>'
    assert read(body).labels.tolist() == [composed, "b"]
    with pytest.warns(UserWarning, match="another Unicode form"):
        g = read(body + f'<node id="{composed}"/>')
    assert (g.labels.tolist(), g.tail.tolist()) == ([composed, "b"], [0])
    assert read(f'<node id="{apart}"/>').labels.tolist() == [apart]


@pytest.mark.parametrize("written", ["epsg:32610", "+init=epsg:32610", "{'init': 'epsg:32610'}"])
def test_the_crs_of_osmnx(read, written):
    key = '<key id="c" for="graph" attr.name="crs"/>'
    body = '<node id="a"><data key="x">1</data><data key="y">2</data></node>'
    body += f'<data key="c">{written}</data>'
    assert read(body, key)._topology.georeference.crs == "epsg:32610"
    assert read(body, key, crs="EPSG:3857")._topology.georeference.crs == "EPSG:3857"
    in_degrees = body.replace('"x"', '"lon"').replace('"y"', '"lat"')
    assert read(in_degrees, key)._topology.georeference is None


def test_long_text_is_read_and_a_long_tag_is_limited(read, monkeypatch):
    monkeypatch.setattr(xml_stream, "LONGEST_TAG", 1 << 20)
    long = "x" * (3 << 20)
    assert read(NODES + edge("shape", long)).n == 2
    with pytest.raises(px.InputError, match="a tag or comment may have at most"):
        read(f'<node id="a" note="{long}"/>')
