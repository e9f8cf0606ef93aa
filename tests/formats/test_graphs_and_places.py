import pytest

from netfront import InputError, Network
from netfront.formats.exports.geojson import geojson
from tests.support.files import imported, said
from tests.support.jobs import link


def test_gml_with_exponents_gaps_and_bare_words():
    edges = (
        "edge [ source 0 target 1 capacity 1e+05 delay 5E-1 kind fibre "
        "] edge [ source 1 target 0 capacity 2 delay NAN ]"
    )
    result = imported(f"graph [ node [ id 0 label Oslo ] node [ id 1 label St.Olav ] {edges} ]")
    assert [(k.source, k.capacity, k.delay) for k in result.network.links] == [
        ("Oslo", 1e5, 0.5),
        ("St.Olav", 2, 1),
    ]


def test_nested_graphml_with_the_labels_of_yed():
    def node(name, label):
        return (
            f'<node id="{name}"><data key="d"><y:ShapeNode>'
            f"<y:NodeLabel>{label}</y:NodeLabel></y:ShapeNode></data></node>"
        )

    drawn = (
        '<data key="e"><y:PolyLineEdge><y:Arrows source="none" target="none"/>'
        "<y:EdgeLabel>40G</y:EdgeLabel></y:PolyLineEdge></data>"
    )
    result = imported(
        '<graphml xmlns:y="urn:y"><key id="d" for="node" yfiles.type="nodegraphics"/>'
        '<key id="e" for="edge" yfiles.type="edgegraphics"/>'
        f'<graph edgedefault="directed">{node("n0", "Oslo")}<node id="g">'
        f"<graph>{node('n1', 'Bergen')}{node('n2', 'Voss')}"
        f'<edge source="n1" target="n2">{drawn}</edge></graph></node><edge '
        f'source="n0" target="n1">{drawn}</edge></graph></graphml>'
    )
    assert [each.name for each in result.network.nodes] == ["Oslo", "Bergen", "Voss"]
    assert (result.network.link_model, [each.capacity for each in result.network.links]) == (
        "duplex",
        [40_000] * 2,
    )


def test_dot_with_defaults_chains_groups_and_ports():
    network = imported(
        """// a drawing
        graph "core" {
          edge [capacity="10G"]
          "New York" [lon=-74.0, lat=40.7];
          "New York":e0 -- b -- c [cost=3];
          subgraph metro { edge [capacity=100]; c -- {d e} }
          e -- b:p1;
        }"""
    ).network
    assert [(k.source, k.target, k.capacity, k.cost) for k in network.links] == [
        ("New York", "b", 1e4, 3),
        ("b", "c", 1e4, 3),
        ("c", "d", 100, 1),
        ("c", "e", 100, 1),
        ("e", "b", 1e4, 1),
    ]
    with pytest.raises(InputError, match="is not sound DOT"):
        imported("graph { a -- ")


def test_a_node_without_a_place_is_no_short_cut_even_across_the_antimeridian():
    result = imported("from,to\na,b\na,x\nx,y\ny,b\n", "id,lon,lat\na,170.5,10\nb,-150.5,20\nx,,\ny,,\n")
    direct, *detour = (each.delay for each in result.network.links)
    assert sum(detour) == pytest.approx(direct)
    assert said(result, "2 node(s) have no coordinates, and were placed in the middle of their neighbours")
    measured = imported("from,to,km\na,x,5\nx,b,5\n", "id,lon,lat\na,1.5,50\nb,2.5,50\nx,,\n")
    assert measured.network.nodes[2].lon is None


@pytest.mark.parametrize("rows", ["a,310,420\nb,80,215\nc,12,40\n", "a,0.1,0.9\nb,0.5,0.25\nc,0.7,0.3\n"])
def test_a_planes_coordinates_are_no_degrees(rows):
    result = imported("from,to\na,b\nb,c\n", "id,longitude,latitude\n" + rows)
    assert ([node.lon for node in result.network.nodes], said(result, "a plane's")) == ([None] * 3, True)


def test_geojson_is_cut_at_the_antimeridian():
    nodes = [{"id": "a", "lon": 170, "lat": 0}, {"id": "b", "lon": -150, "lat": 20}]
    line = geojson(Network.parse({"nodes": nodes, "links": [link("ab")]}), [link("ab")])["features"][0]
    assert line["geometry"] == {
        "type": "MultiLineString",
        "coordinates": [[[170, 0], [180, 5]], [[-180, 5], [-150, 20]]],
    }
