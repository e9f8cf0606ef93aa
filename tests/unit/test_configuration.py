import io
import re
import zipfile

import pytest

from netfront import InputError
from netfront.configuration.archive import zipped
from netfront.configuration.options import ConfigurationOptions
from netfront.configuration.steps import has_several_steps, step_files, unordered_files
from netfront.configuration.writing import router_texts
from tests.support.bad_jobs import ip_job
from tests.support.jobs import link, model_of, network
from tests.support.rollouts import swapping_job

NODES = [{"id": name, "address": f"192.0.2.{n}/32", "sid": 16000 + n} for n, name in enumerate("abc", 1)]
LINKS = [
    link("ab", metric=10, source_interface="et-0/0/1.0", target_interface="Gi0/2"),
    link("bc"),
    link("ac"),
]
NETWORK = network(*LINKS) | {"nodes": NODES}
VIA_B = {"policies": [{"source": "a", "target": "c", "waypoints": ["b"]}]}


def texts_of(plan, net=NETWORK, fields=None, dialect="frr", **options):
    problem = {"symmetric": False, "max_metric": 2**24 - 1} if "links" in plan else {}
    model = model_of(
        ip_job("igp_metrics" if "links" in plan else "segment_routing", net, **problem, **fields or {})
    )
    return router_texts(model, model.encode(plan), ConfigurationOptions(dialect=dialect, **options))


def zip_of(job, plan, steps=None):
    model = model_of(job)
    compact = model.encode(plan)
    texts = router_texts(model, compact, ConfigurationOptions(dialect="frr", placeholders=True))
    if not steps and has_several_steps(model, compact):
        steps = steps_of(job, plan)
    archive = zipfile.ZipFile(io.BytesIO(zipped(model, texts, steps)))
    return {path: archive.read(path).decode() for path in archive.namelist()}


def commands(text):
    lines = [line.strip() for line in text.splitlines() if line[0] not in "!#"]
    return "|".join(line for line in lines if line != "exit")


@pytest.mark.parametrize(
    ("dialect", "protocol", "expected"),
    [
        ("frr", "ospf", "interface Gi0/2|ip ospf cost {}"),
        ("frr", "isis", "interface Gi0/2|isis metric {}"),
        ("iosxr", "ospf", "router ospf core|area 0|interface Gi0/2|cost {}"),
        ("iosxr", "isis", "router isis core|interface Gi0/2|address-family ipv4 unicast|metric {}"),
        ("junos", "ospf", "set protocols ospf area 0 interface Gi0/2 metric {}"),
        ("junos", "isis", "set protocols isis interface Gi0/2 level 2 metric {}"),
    ],
)
def test_only_the_end_whose_metric_changes_gets_text(dialect, protocol, expected):
    plan = {"links": [{"id": "ab", "metric": 10, "reverse_metric": 77}]}
    (text,) = texts_of(plan, dialect=dialect, protocol=protocol, process="core")
    assert (text["node"], commands(text["apply"]), commands(text["undo"])) == (
        "b",
        expected.format(77),
        expected.format(10),
    )


@pytest.mark.parametrize(
    ("dialect", "apply", "undo"),
    [
        (
            "iosxr",
            "segment-routing|traffic-eng|segment-list N|index 10 mpls label 16002|index 20 mpls label 16003"
            "|policy N|color 7 end-point ipv4 192.0.2.3|candidate-paths|preference 100"
            "|explicit segment-list N",
            "segment-routing|traffic-eng|no policy N|no segment-list N",
        ),
        (
            "junos",
            "set segment-list N hop1 label 16002|set segment-list N hop2 label 16003"
            "|set segment-list N inherit-label-nexthops|set source-routing-path N to 192.0.2.3"
            "|set source-routing-path N color 7|set source-routing-path N primary N",
            "delete source-routing-path N|delete segment-list N",
        ),
    ],
)
def test_a_policy_is_the_labels_of_its_waypoints_and_its_target(dialect, apply, undo):
    (text,) = texts_of(VIA_B, dialect=dialect, color=7)
    short = [commands(text[way]).replace("netfront-192-0-2-3", "N") for way in ("apply", "undo")]
    assert [each.replace("protocols source-packet-routing ", "") for each in short] == [apply, undo]
    assert texts_of(VIA_B, fields={"current_policies": VIA_B["policies"]}, dialect=dialect) == []


@pytest.mark.parametrize(
    ("plan", "net", "options", "cause"),
    [
        (VIA_B, network(*LINKS), {}, "add sid to node 'b'; add sid to node 'c'; add address to node 'c'"),
        (
            {"links": [{"id": "bc", "metric": 2}]},
            NETWORK,
            {},
            "add source_interface to link 'bc'; add target_interface",
        ),
        ({"links": [{"id": "ab", "metric": 65536}]}, NETWORK, {}, "a metric over 65535, the most for ospf"),
        (
            {"links": [{"id": "ab", "metric": 2**24 - 1}]},
            NETWORK,
            {"protocol": "isis"},
            "a metric over 16777214",
        ),
        (
            {"links": [{"id": "ab", "metric": 5}]},
            network(LINKS[0], link("ac", source_interface="et-0/0/1.0")),
            {},
            "link 'ab' must keep its metric, since other links share its et-0/0/1.0",
        ),
    ],
)
def test_what_is_missing_is_listed(plan, net, options, cause):
    with pytest.raises(InputError, match=cause):
        texts_of(plan, net, **options)


@pytest.mark.parametrize(
    "name", ["e0\nshutdown", "e0\n", "e0; reload", 'e0" x', "e0 shutdown", "e0?", "../e0", "e0\u2028x"]
)
def test_names_never_become_commands_or_paths(name):
    with pytest.raises(InputError, match="is no interface's name"):
        texts_of(
            {"links": [{"id": "ab", "metric": 5}]}, network(LINKS[0] | {"source_interface": name}, LINKS[2])
        )
    with pytest.raises(InputError, match="process"):
        ConfigurationOptions.parse({"dialect": "iosxr", "process": name})
    twin = re.sub(r"\W", "|", name)
    nodes = [{"id": node, "name": name} for node in (name, twin, "a", "c")]
    plan = {"links": [{"id": "ab", "metric": 5}]}
    net = {"nodes": nodes, "links": [LINKS[0] | {"source": name, "target": twin}, LINKS[2]]}
    texts = texts_of(plan, net)
    assert [
        bool(re.fullmatch(r"! [\w.-]+ \([\w.-]+\): apply", text["apply"].split("\n")[0])) for text in texts
    ] == [True, True]
    entries = zip_of(ip_job("igp_metrics", net), plan)
    assert len({entry for entry in entries if re.fullmatch(r"\w[\w-]*(\.[\w-]+)+", entry)}) == 4


def test_placeholders_stand_for_what_the_network_does_not_say():
    bare = network(link("ab", id="a b\n"), link("ab", id="a;b;"), link("bc"), link("ac"))
    changes = [{"id": name, "metric": 7, "reverse_metric": 1} for name in ("a b\n", "a;b;")]
    (text,) = texts_of({"links": changes}, bare, placeholders=True)
    assert commands(text["apply"]) == (
        "interface <interface-of-a_b_-1>|ip ospf cost 7|interface <interface-of-a_b_-2>|ip ospf cost 7"
    )
    (text,) = texts_of(VIA_B, bare, placeholders=True)
    assert re.findall(r"(?:label|endpoint) (\S+)", text["apply"]) == [
        "<sid-of-b>",
        "<sid-of-c>",
        "<address-of-c>",
    ]
    assert texts_of(VIA_B, placeholders=True) == texts_of(VIA_B)


def test_each_text_says_what_was_assumed_and_undo_says_which_metric_is_a_guess():
    plan = {"links": [{"id": "ab", "metric": 5}]}
    known = [LINKS[0], link("bc", metric=1), link("ac", metric=1)]
    assert "Caution" not in str(texts_of(plan, network(*known)))

    guessed = LINKS[0] | {"metric": None, "cost": 393, "assumed": ["capacity"]}
    text, _ = texts_of(plan, network(guessed, *known[1:]), dialect="junos")
    cautions = [
        "# Caution: this plan rests on an assumed capacity for 1 of 3 links.",
        "# Caution: this plan rests on an assumed metric for 1 of 3 links.",
    ]
    assert text["apply"].splitlines()[1:-1] == cautions
    assert text["undo"].splitlines()[1:-1] == [
        *cautions,
        "# Caution: 393 is only the assumed metric of et-0/0/1.0. Put the real one here.",
    ]


def steps_of(job, plan):
    model = model_of(job)
    compact = model.encode(plan)
    options = ConfigurationOptions(dialect="frr", placeholders=True)
    return step_files(model, compact, model.rollout(compact), options)


def test_each_step_has_its_own_texts_and_the_index_has_its_loads_and_its_way_back():
    files = steps_of(*swapping_job())
    assert list(files) == [
        "steps/index.txt",
        "steps/1-policy-a-to-z/a.apply.txt",
        "steps/1-policy-a-to-z/a.undo.txt",
        "steps/2-policy-b-to-z/b.apply.txt",
        "steps/2-policy-b-to-z/b.undo.txt",
    ]
    index, apply, undo, *_ = files.values()
    assert apply.splitlines()[1:3] == [
        "! Step 1 of 2.",
        "! Caution: after this step, the network is worse than today.",
    ]
    assert [re.findall("<sid-of-([xy])>", text) for text in (apply, undo)] == [["x"], ["y"]]
    assert "Warning: After step 1, the network is worse than today" in index
    assert index.split("\n\n")[2].splitlines() == [
        "Step 1: policy a to z: via x",
        "  Load: 1-policy-a-to-z/a.apply.txt",
        "  Then: changes 1, max_utilization 1.2",
        "  Busiest: mx from m at 120.0% (12 of 10 Mbit/s)",
        "  Caution: after this step, the network is worse than today.",
        "  Way back: via y, by the undo files in the same folder",
    ]


def test_names_never_become_paths_or_lines_of_the_steps():
    names = "../../x\nStep 9", "..\\..\\x\nStep 9."
    net = network(link("ab", id=names[0]), link("ac", id=names[1]), link("bc"))
    files = steps_of(ip_job("igp_metrics", net), {"links": [{"id": name, "metric": 7} for name in names]})
    assert all(re.fullmatch(r"steps/(index|\d-[\w.-]*\w/\w\.\w+)\.txt", path) for path in files)
    assert (len(files), "\nStep 9" in "".join(files.values())) == (9, False)


def test_links_that_share_an_interface_get_no_steps():
    shared = network(*(link(name, source_interface="e0") for name in ("ab", "ac")))
    plan = {"links": [{"id": name, "metric": 7} for name in ("ab", "ac")]}
    (index,) = steps_of(ip_job("igp_metrics", shared), plan).values()
    assert "cannot be changed by itself" in index


STEMS = {
    "a/b": "a_b-3",
    "a b": "a_b-2",
    "a_b": "a_b",
    "a_b-1": "a_b-1",
    "東京": "__-2",
    "大阪": "__-1",
    "New York": "New_York",
    "R1": "R1",
    "r1": "r1-1",
    "x" * 70: "x" * 64 + "-1",
    "x" * 71: "x" * 64 + "-2",
}


def star_zip(*routers, steps=None):
    """The zip of a plan that changes a metric on some routers of a star."""
    links = [link("ab", id=name, source=name, target="a", metric=1) for name in STEMS]
    job = ip_job("igp_metrics", network(*links, link("ab"), link("ac")), symmetric=False)
    changes = [{"id": name, "metric": 7, "reverse_metric": 1} for name in routers]
    return zip_of(job, {"links": changes}, steps)


def test_a_router_has_one_name_of_its_own_in_every_plan_and_every_step():
    files = star_zip(*STEMS)
    headers = set()
    for router, stem in STEMS.items():
        whole, of_step = (text for path, text in files.items() if path.split("/")[-1] == f"{stem}.apply.txt")
        label = router if router == "r1" else stem
        headers.add(whole.splitlines()[0])
        assert whole == star_zip(router)[f"{stem}.apply.txt"]
        assert all(text.startswith(f"! {label}: apply") for text in (whole, of_step))
        assert all(f"<interface-of-{label}>" in text for text in (whole, of_step))
    assert len(headers) == len(STEMS)


def test_the_index_has_the_real_names():
    index = star_zip("東京", "大阪", "a_b")["steps/index.txt"]
    assert set(re.findall(r"Step \d: link (.*):", index)) == {"'東京'", "'大阪'", "a_b"}
    assert index.split("\n\n")[-1].splitlines() == [
        "Names in files and placeholders:",
        "  __-1.*.txt is for '大阪'",
        "  __-2.*.txt is for '東京'",
        "  <interface-of-__-1> is for '大阪'",
        "  <interface-of-__-2> is for '東京'",
    ]
    unordered = star_zip("東京", "大阪", steps=unordered_files("time ran out"))
    assert "__-2.*.txt is for '東京'" in unordered["steps/index.txt"]


def test_a_single_change_gets_an_index_only_if_a_name_is_obscure():
    assert list(star_zip("New York")) == ["New_York.apply.txt", "New_York.undo.txt"]
    assert "a_b-3.*.txt is for 'a/b'" in star_zip("a/b")["steps/index.txt"]


def test_waypoints_that_read_alike_have_placeholders_of_their_own():
    ways = [link("ab", id=name, target=name) for name in ("東京", "大阪")]
    job = ip_job("segment_routing", network(*LINKS, *ways))
    files = zip_of(job, {"policies": [{"source": "a", "target": "c", "waypoints": ["東京", "大阪"]}]})
    assert re.findall(r"label (\S+)", files["a.apply.txt"]) == [
        "<sid-of-__-2>",
        "<sid-of-__-1>",
        "<sid-of-c>",
    ]
    assert "<sid-of-__-2> is for '東京'" in files["steps/index.txt"]
