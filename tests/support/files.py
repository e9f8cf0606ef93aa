"""One small network, written by hand in each format."""

import io

import openpyxl

from netfront.formats.draft.options import ImportOptions
from netfront.formats.pipeline.reading import import_network


def imported(*contents, **options):
    files = [
        (f"file{n}", raw if isinstance(raw, bytes) else raw.encode()) for n, raw in enumerate(contents, 1)
    ]
    return import_network(files, ImportOptions(**options))


def said(result, words):
    return any(words in warning for warning in result.warnings)


def workbook(**sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


LINKS = "source,target,capacity,cost,delay\nKöln,007,2500,3,1.25\n007,NA,10000,4,2.5\n"
DEMANDS = "source,target,demand\nKöln,NA,12.5\n"

SNDLIB = """?SNDlib native format; type: network; version: 1.0
META (
  unit = GBITPERSEC
)
NODES (
  a ( 6.96 50.94 )
  b ( 8.68 50.11 ) # a remark
  c ( 11.58 48.14 )
)
LINKS (
  ab ( a b ) 2.5 0.00 3.00 0.00 ( 40.00 133.00 )
  bc ( b c ) 0.00 0.00 4.00 0.00 ( 10.00 5.00 40.00 9.00 )
)
DEMANDS (
  ac ( a c ) 1 0.0125 UNLIMITED
)
ADMISSIBLE_PATHS (
  ac (
    P_0 ( ab bc )
  )
)
"""

SNDLIB_XML = """<?xml version="1.0" encoding="UTF-8"?>
<network xmlns="http://sndlib.zib.de/network" version="1.0">
 <meta><unit>MBITPERSEC</unit></meta>
 <networkStructure>
  <nodes coordinatesType="pixel">
   <node id="a"><coordinates><x>10.5</x><y>20</y></coordinates></node>
   <node id="b"><coordinates><x>30</x><y>40</y></coordinates></node>
   <node id="c"><coordinates><x>50</x><y>60</y></coordinates></node>
  </nodes>
  <links>
   <link id="ab"><source>a</source><target>b</target><routingCost>3</routingCost>
    <preInstalledModule><capacity>2500</capacity><cost>0</cost></preInstalledModule></link>
   <link id="bc"><source>b</source><target>c</target><routingCost>4</routingCost>
    <additionalModules><addModule><capacity>10000</capacity><cost>5</cost></addModule></additionalModules>
   </link>
  </links>
 </networkStructure>
 <demands>
  <demand id="ac"><source>a</source><target>c</target><demandValue>12.5</demandValue></demand>
 </demands>
</network>
"""

GML = """graph [
  Network "Line"
  node [ id 0 label "a" Longitude 6.96 Latitude 50.94 ]
  node [ id 1 label "b" Longitude 8.68 Latitude 50.11 ]
  node [ id 2 label "c" graphics [ x 10.5 y 20.5 ] ]
  edge [ source 0 target 1 LinkSpeedRaw 2500000000.0 LinkLabel "key 1" weight 3 ]
  edge [ source 1 target 2 LinkSpeed "10" LinkSpeedUnits "G" weight 4 ]
]
"""

GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
 <key id="c" for="edge" attr.name="capacity" attr.type="double"><default>10000</default></key>
 <key id="w" for="edge" attr.name="weight" attr.type="int"/>
 <graph edgedefault="undirected">
  <node id="a"/><node id="b"/><node id="c"/>
  <edge id="0" source="a" target="b"><data key="c">2500</data><data key="w">3</data></edge>
  <edge id="0" source="b" target="c"><data key="w">4</data></edge>
 </graph>
</graphml>
"""

NODE_LINK = """{"directed": false, "multigraph": false, "graph": {"demands": {"a": {"c": 12.5}}},
 "nodes": [{"id": "a", "pos": [6.96, 50.94]}, {"id": "b", "pos": [8.68, 50.11]},
           {"id": "c", "pos": [11.58, 48.14]}],
 "edges": [{"source": "a", "target": "b", "capacity": 2500, "dist": 3},
           {"source": "b", "target": "c", "capacity": 10000, "dist": 4}]}
"""

OWN_JSON = """{"nodes": [{"id": "a"}, {"id": "b"}, {"id": "c"}],
 "links": [{"id": "ab", "source": "a", "target": "b", "capacity": 2500, "cost": 3, "delay": 1.25},
           {"id": "bc", "source": "b", "target": "c", "capacity": 10000, "cost": 4, "delay": 2.5}],
 "demands": [{"id": "ac", "source": "a", "target": "c", "bandwidth": 12.5}]}
"""

REPETITA = """NODES 3
label x y
a 0 0
b 0 0
c 0 0

EDGES 2
label src dest weight bw delay
ab 0 1 3 2500000 1250
bc 1 2 4 10000000 2500
"""
REPETITA_DEMANDS = "DEMANDS 1\nlabel src dest bw\nac 0 2 12500\n"

STEINLIB = """33D32945 STP File, STP Format Version 1.0
SECTION Graph
Nodes 3
Edges 2
E 1 2 3
E 2 3 4
END

SECTION Terminals
Terminals 2
T 3
T 1
END

EOF
"""
