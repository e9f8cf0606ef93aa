"""What the dashboard says must be what a planner would act on, and its figures must agree with each other."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import click_on_map, downloaded, drop, press, shown_plan, start
from tests.support.jobs import demand, link, network

pytestmark = [pytest.mark.slow, pytest.mark.parametrize("service", ["embedded"], indirect=True)]

RING_WITH_A_STUB = network(link("ab"), link("bc"), link("ac"), link("cd"), link("be"), link("ce"))
TRAFFIC = [demand("ab", 8), demand("ac", 8), demand("cd", 2), demand("ed", 3)]
"""Cutting `ab` or `ac` doubles the other. Cutting the stub `cd` loses 5."""
HOSTILE = "<img src=x onerror=alert(1)>"
SNDLIB = """?SNDlib native format; type: network; version: 1.0
NODES (
  a ( 6.0 50.0 )
  b ( 7.0 50.0 )
  c ( 6.5 51.0 )
)
LINKS (
  ab ( a b ) 0.00 0.00 0.00 0.00 ( 40.00 3290.00 )
  bc ( b c ) 0.00 0.00 0.00 0.00 ( 40.00 2110.00 )
  ac ( a c ) 0.00 0.00 0.00 0.00 ( 40.00 1700.00 )
)
DEMANDS (
  x ( a b ) 1 50.00 UNLIMITED
)
"""


def open_network(page, api, net=RING_WITH_A_STUB, demands=TRAFFIC):
    network_id = api.create("/v1/networks", net)["id"]
    api.create(f"/v1/networks/{network_id}/traffic", {"demands": demands})
    page.goto(f"/#/networks/{network_id}")


def test_a_limit_is_met_with_the_least_effort(page, api):
    problem = {"type": "capacity", "demands": TRAFFIC, "modules": [{"capacity": 1, "price": 1}]}
    job = {"network": RING_WITH_A_STUB, "problem": problem}
    page.goto(f"/#/jobs/{api.submit(job, max_evaluations=10)}")
    address, index = shown_plan(page)
    plans = [plan["values"] for plan in api.read(f"{address}/solutions")["items"]]

    def least_price(peak):
        return min(plan["price"] for plan in plans if plan["failure_utilization"] <= peak + 1e-9)

    assert plans[index]["price"] == least_price(1) > 0
    page.get_by_label("Peak after a failure, at most").fill("80")
    expect(page.locator(".sentence")).to_contain_text(f"Spending {least_price(0.8):g} takes")
    page.get_by_label("Peak after a failure, at most").fill("200")
    expect(page.locator(".sentence")).to_have_text(
        f"Spending {least_price(1):g} takes the peak after a failure from 160% to 100%."
    )
    expect(page.locator(".small-print")).to_have_text("That covers any one link or risk group.")
    page.get_by_label("Peak after a failure, at most").fill("1")
    expect(page.get_by_text("such a plan may exist")).to_be_visible()


def test_a_plan_sees_past_a_full_stub_and_leads_on_to_buying_it(page, api):
    """Both directions of the stub `cd` are too full. One policy takes a to c off `ab`, by way of e."""
    links = link("ab", metric=1), link("bc", 20, metric=1), link("ae", metric=2), link("ec", metric=2)
    net = network(*links, link("cd", metric=1))
    net["nodes"] = [node | {"name": HOSTILE} if node["id"] == "e" else node for node in net["nodes"]]
    open_network(page, api, net, [demand("ab", 4), demand("ac", 5), demand("cd", 12), demand("dc", 11)])
    expect(page.locator(".health dd").nth(4)).to_have_text("8 Mbit/s2 links over 80%")
    page.get_by_role("link", name="Relieve congestion with a few policies").click()
    expect(page.get_by_text("the target after a failure, which the search now ignores")).to_be_visible()
    page.get_by_label("Target with no failure").fill("70")
    start(page)
    shown_plan(page)
    sentence, congested = page.locator(".sentence"), page.locator(".congested")
    expect(sentence).to_contain_text("1 policy brings 1 of 2 links under 70%; the other one needs capacity.")
    expect(congested.locator("tbody tr")).to_contain_text(
        [re.compile(r"c → d \(cd\)12050noneNeeds capacity"), re.compile(r"d → c \(cd\)11040none")]
    )
    step = re.compile(
        rf"^1a → cSteer by way of {re.escape(HOSTILE)}Remove the policy9120%c → d, 12 of 10 Mbit/s"
    )
    expect(page.locator(".rollout tbody tr")).to_have_text([step])
    report = downloaded(page, "Report").decode()
    for words in "Over 70% with no failure: 1 link", "No routing brings it under 70%", "Remove the policy":
        assert words in report
    assert HOSTILE not in report

    expect(congested.get_by_role("link")).to_have_text(["Price the capacity for what is left"])
    page.get_by_role("link", name="Price the capacity for what is left").click()
    start(page)
    shown_plan(page)
    expect(sentence).to_have_text("Spending 1 brings the one congested link under 70%.")


def test_a_peak_job_offers_to_exempt_only_a_link_with_no_way_round(page, api):
    """The stub `cd` is always too full. `ab` and `ac` need capacity only when the other fails."""
    problem = {"type": "igp_metrics", "objectives": ["changes", "failure_utilization"]}
    problem["demands"] = [demand("ab", 6), demand("ac", 6), demand("cd", 15)]
    page.goto(f"/#/jobs/{api.submit({'network': RING_WITH_A_STUB, 'problem': problem}, max_evaluations=200)}")
    expect(page.locator(".congested p", has_text="No routing can relieve").last).to_contain_text("(ab)")
    page.get_by_role("link", name="ask again with the excess in place of the peak").click()
    expect(page.get_by_label("Excess after a failure")).to_be_checked()
    expect(page.get_by_label("Peak after a failure")).not_to_be_checked()
    expect(page.locator(".chips button")).to_have_count(0)

    page.go_back()
    page.get_by_role("link", name="ask again and exempt the 1 link with no way round").click()
    expect(page.locator(".chips button")).to_have_text(["c – d (cd) ×"])
    expect(page.get_by_text("for free room, and may overload it")).to_be_visible()
    press(page, "Start")
    shown_plan(page)
    expect(page.locator(".small-print")).to_contain_text("leave out 1 exempt link.")
    expect(page.locator(".busiest tbody tr").first).to_have_text("a → bab660120")
    press(page, "Failure that overloads most")
    expect(page.locator(".caption")).to_contain_text("the peak is 120%")
    expect(page.locator(".burdened")).to_have_count(0)


def test_a_plan_that_overloads_an_exempt_link_says_so(page, api):
    """The only relief for `ab` is by way of the exempt `ac`."""
    net = network(link("ab", metric=1), link("ac", metric=1), link("bc", 20, metric=1))
    problem = {"type": "segment_routing", "objectives": ["policies", "excess", "max_utilization"]}
    problem |= {"demands": [demand("ab", 12), demand("ac", 5)], "exempt_links": ["ac"]}
    page.goto(f"/#/jobs/{api.submit({'network': net, 'problem': problem}, max_evaluations=200)}")
    warning = "But the plan takes an exempt link from 50% to 170% with no failure."
    expect(page.locator(".sentence")).to_have_text(
        f"1 policy brings the one congested link under 80%. {warning}"
    )
    row = re.compile(r"^a → c \(ac\)80% with no failure50170$")
    expect(page.locator(".burdened tbody tr")).to_have_text([row])
    steps = page.locator(".rollout")
    expect(steps).to_contain_text("Today: excess traffic 4 Mbit/s; peak utilisation 120%.")
    expect(steps.locator("th")).to_contain_text(["Excess traffic", "Peak utilisation"])

    page.set_content(downloaded(page, "Report").decode())
    expect(page.locator(".sentence")).to_contain_text(warning)
    expect(page.locator(".small-print")).to_contain_text("leave out 1 exempt link.")
    expect(page.locator(".burdened tbody tr")).to_have_text([row])


def test_a_bottleneck_is_named_with_only_what_it_proves(page, api):
    problem = {"type": "igp_metrics", "objectives": ["changes", "excess"]}
    problem["demands"] = [demand("ab", 9), demand("ac", 9)]
    page.goto(f"/#/jobs/{api.submit({'network': RING_WITH_A_STUB, 'problem': problem}, max_evaluations=200)}")
    expect(page.locator(".congested > p", has_text="With any routing")).to_have_text(
        ["With any routing, at least one of these stays over: a – b (ab), a – c (ac)."]
    )
    expect(page.locator(".congested summary")).to_have_text(["At least one of 2 links stays over"] * 2)


def test_the_recommended_plan_leaves_only_the_excess_that_none_can_avoid(page, api):
    """The first policy gives over 90% of the relief on offer. Nothing helps the stub `cd`."""
    busy = [link("ab", 100, metric=1, load=60), link("ef", 100, metric=1, load=2)]
    idle = [link(name, 100, metric=1) for name in ("bc", "ac", "ce", "cf")]
    demands = [demand("ab", 70), demand("ef", 79), demand("cd", 12)]
    problem = {"type": "segment_routing", "objectives": ["policies", "excess"], "demands": demands}
    job = {"network": network(*busy, *idle, link("cd", metric=1)), "problem": problem}
    page.goto(f"/#/jobs/{api.submit(job, max_evaluations=2000)}")
    expect(page.locator(".sentence")).to_have_text(
        "2 policies bring 2 of 3 links under 80%; the other one needs capacity."
    )
    expect(page.locator(".small-print")).to_have_text(
        "The plan takes the excess from 55 Mbit/s to 4 Mbit/s, the best possible."
    )


def congestion(*channels):
    """Details from words such as "a needs": a channel's link, and what becomes of the channel."""
    verdicts = {"needs": True, "shares": True, "could": False}
    details = {"congested": [], "relieved": []}
    for name, fate, *occasion in map(str.split, channels):
        details["relieved" if fate == "relieved" else "congested"].append(
            {
                "link": name,
                "objective": "failure_excess" if occasion else "excess",
                "is_new": fate == "new",
                "needs_capacity": verdicts.get(fate),
                "cut": {"needs": [name], "shares": [name, "z"]}.get(fate, []),
            }
        )
    return details


RELIEF = {
    "It keeps every link under 80%.": [],
    "It brings the one congested link under 80%.": ["a relieved", "a relieved"],
    "It brings both congested links under 80%.": ["a relieved", "b relieved"],
    "It leaves 1 link over 80%.": ["a relieved", "a new"],
    "It leaves 1 link over 80%; it needs capacity.": ["a needs", "a could"],
    "It leaves 3 links over 80%; of those, one needs capacity.": ["a needs", "b could", "c unknown"],
    "It leaves 2 links over 80%.": ["a shares", "b shares"],
    "It brings 1 of 2 links under 80%.": ["a relieved", "b unknown"],
    "It brings 1 of 3 links under 80%; the other two need capacity.": ["a relieved", "b needs", "c needs"],
    "It leaves 1 link over 80% (none today); it is newly congested.": ["a new", "a new"],
    "It leaves 1 link over 80% (2 today); it is newly congested.": ["a relieved", "b relieved", "c new"],
    "It leaves 2 links over 80% (2 today); of those, one is newly congested.": [
        "a relieved",
        "b could",
        "c new",
    ],
    "It leaves 2 links over 80% (1 today); of those, one is newly congested and one needs capacity.": [
        "a needs",
        "b new",
    ],
    "It keeps every link under 80% with no failure. "
    "The plan leaves 2 links over 100% after a failure (1 today); of those, one is newly congested.": [
        "a new failed",
        "b could failed",
    ],
    "It brings the one congested link under 100% after any single failure.": ["a relieved failed"],
    "It leaves 1 link over 100% after a failure.": ["a could failed"],
}


def test_the_sentence_counts_links_and_claims_only_what_is_proven(page):
    page.goto("/")
    for expected, channels in RELIEF.items():
        objective = "excess" if "80%" in expected else "failure_excess"
        asked = {
            "job": {"objectives": [objective]},
            "targets": {"excess": 0.8, "failure_excess": 1},
            "failureKinds": ["links"],
        }
        said = page.evaluate(
            """async ([details, asked]) => {
              const { reliefSentences } = await import("/dashboard/parts/relief.js");
              return reliefSentences((verb) => `It ${verb}s`, details, asked).join(" ");
            }""",
            [congestion(*channels), asked],
        )
        assert said == expected


def test_growth_is_named_on_the_page_and_in_the_report(page, api):
    problem = {"type": "igp_metrics", "demands": TRAFFIC, "growth": 1.5}
    page.goto(f"/#/jobs/{api.submit({'network': RING_WITH_A_STUB, 'problem': problem}, max_evaluations=200)}")
    shown_plan(page)
    expect(page.get_by_text("the traffic grown by a factor of 1.5")).to_be_visible()
    assert b"the traffic grown by a factor of 1.5" in downloaded(page, "Report")


def test_a_plan_that_breaks_a_limit_is_not_praised(page, api):
    problem = {"type": "igp_metrics", "demands": TRAFFIC, "utilization_limit": 0.1}
    page.goto(f"/#/jobs/{api.submit({'network': RING_WITH_A_STUB, 'problem': problem}, max_evaluations=200)}")
    shown_plan(page)
    expect(page.locator(".sentence")).to_contain_text("%. But the plan breaks a limit.")
    expect(page.get_by_text("★ recommended")).to_have_count(0)


def test_doing_nothing_is_never_said_to_be_near_the_best(page, api):
    problem = {"type": "segment_routing", "demands": [demand("ab", 8), demand("ab", 1, id="more")]}
    job = {"network": network(link("ab"), link("bc", 5), link("ac", 5)), "problem": problem}
    page.goto(f"/#/jobs/{api.submit(job, max_evaluations=500)}")
    address, _ = shown_plan(page)
    assert api.read(address)["bounds"]["max_utilization"] == pytest.approx(0.6, abs=0.01)
    expect(page.locator(".sentence")).to_have_text("Changing nothing keeps the peak at 90%.")


def test_the_failure_that_overloads_most_and_the_one_that_loses_most_are_both_offered(page, api):
    open_network(page, api)
    expect(page.locator(".health dd b").nth(1)).to_have_text("160%")
    caption, busiest = page.locator(".caption"), page.locator(".busiest")
    press(page, "Failure that overloads most")
    expect(caption).to_contain_text("the peak is 160%")
    press(page, "Failure that loses most")
    expect(caption).to_contain_text(re.compile(r"\(cd\), the peak is 80%.*5 Mbit/s are lost"))

    press(page, "No failure")
    expect(busiest.locator("tbody tr").first).to_contain_text(re.compile(r"ab\s*8\s*80"))
    click_on_map(page, link="ab")
    press(page, "Fail this link")
    expect(busiest).to_contain_text("Without a – b (ab)")
    expect(busiest.locator("tbody tr").first).to_contain_text(re.compile(r"ac\s*16\s*160"))
    expect(busiest.get_by_role("cell", name="ab", exact=True)).to_have_count(0)


def test_a_page_and_the_job_that_it_starts_cover_the_same_failures(page, api):
    """Only the failure of router b parts a from c."""
    twice = network(link("ab"), link("ab", id="ab2"), link("bc"), link("bc", id="bc2"))
    open_network(page, api, twice, [demand("ac", 6)])
    lost, health = page.locator(".health dd").nth(2), page.locator(".card", has_text="Single points")
    expect(lost).to_have_text("6 Mbit/sof any one link, risk group or node")
    expect(health.locator("tbody tr")).to_have_text([re.compile(r"^node b.*6$")])

    page.get_by_role("link", name="Ride out any failure by changing few metrics").click()
    page.get_by_label("Lost in a failure").check()
    start(page)
    assert api.read(shown_plan(page)[0])["baseline"]["current"]["lost_bandwidth"] == 6
    assert b"That covers any one link, risk group or node." in downloaded(page, "Report")

    page.go_back()
    page.go_back()
    page.get_by_label("Nodes (routers)").uncheck()
    expect(lost).to_have_text("0 Mbit/sof any one link or risk group")
    expect(health).to_contain_text("No node was failed.")
    expect(health).to_contain_text("None: no one link or risk group cuts traffic off.")
    page.get_by_role("link", name="Ride out any link or risk group failure by changing few metrics").click()
    page.get_by_label("Lost in a failure").check()
    start(page)
    job = api.read(shown_plan(page)[0])
    assert (job["baseline"]["current"]["lost_bandwidth"], "any failure" in job["name"]) == (0, False)
    assert b"No node was failed." in downloaded(page, "Report")


def test_a_file_s_prices_and_assumptions_last_through_another_tab_and_a_chain_of_plans(page, api):
    drop(page, triangle_txt=SNDLIB)
    press(page, "Import")
    expect(page.get_by_text("The capacity of 3 of 3 links is assumed")).to_be_visible()
    page.evaluate("sessionStorage.clear()")
    page.reload()

    page.get_by_role("link", name="Relieve congestion by changing few metrics").click()
    start(page)
    shown_plan(page)
    expect(page.get_by_role("cell", name=re.compile(r"^metric \d+ \(assumed\)$")).first).to_be_visible()
    press(page, "Router configuration")
    expect(page.get_by_role("dialog")).to_contain_text("The IGP metric of 3 of 3 links is assumed")
    expect(page.locator("pre")).to_contain_text("rests on an assumed capacity for 3 of 3 links")
    page.keyboard.press("Escape")

    page.get_by_text("Or ask another question").click()
    page.get_by_role("link", name="Buy capacity").click()
    expect(page.get_by_role("cell", name="3,290")).to_be_visible()
    start(page)
    address, index = shown_plan(page)
    purchases = api.read(f"{address}/solutions/{index}")["details"]["purchases"]
    assert {item["link"]: item["unit_price"] for item in purchases} == {"ab": 3290, "bc": 2110, "ac": 1700}
    report = downloaded(page, "Report").decode()
    assert "this job goes on from plan" in report
    for words in "40 Mbit/s (assumed)", "The capacity of 3 of 3 links is assumed", "their first module":
        assert words in report


def test_made_up_prices_servers_and_clients_are_labelled_as_examples(page, api):
    open_network(page, api)
    page.get_by_role("link", name="Buy capacity").click()
    expect(page.get_by_text("this module is an example")).to_be_visible()
    expect(page.get_by_label("Name", exact=True)).to_have_attribute(
        "placeholder", re.compile("example price")
    )
    page.get_by_label("Its price").fill("250")
    start(page)
    assert "example" not in api.read(shown_plan(page)[0])["name"]

    open_network(page, api)
    page.get_by_role("link", name="Choose database servers").click()
    expect(page.get_by_text("are made-up examples")).to_have_count(2)
    start(page)
    shown_plan(page)
    assert b"(with example servers and clients)" in downloaded(page, "Report")


def test_links_are_fixed_by_a_click_or_by_name(page, api):
    open_network(page, api)
    page.get_by_role("link", name="Relieve congestion by changing few metrics").click()
    fixed_links = page.get_by_label("Links that must keep their metrics")
    expect(fixed_links).to_be_visible()  # Until then, the map is that of the network's page.
    click_on_map(page, link="ab")
    fixed_links.fill("cd")
    page.keyboard.press("Enter")
    start(page)
    assert api.read(f"{shown_plan(page)[0]}/problem")["fixed_links"] == ["ab", "cd"]
