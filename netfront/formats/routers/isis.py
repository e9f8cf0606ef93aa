"""`show isis database detail`, as FRR and Cisco print it."""

import re
from dataclasses import dataclass, field
from ipaddress import IPv4Address, IPv4Network

from netfront.core.documents import InputError, brief
from netfront.core.network import MAX_METRIC
from netfront.formats.draft.adjacencies import (
    ADDRESS,
    BYTES_PER_MBIT,
    MICROSECONDS_PER_MS,
    Adjacency,
    Router,
    cut_short,
    interface_address,
)
from netfront.formats.draft.facts import Draft
from netfront.formats.routers.capture import words_of

_SYSTEM_ID = r"[0-9a-f]{4}\.[0-9a-f]{4}\.[0-9a-f]{4}"
_LEVEL = re.compile(r"(?i)Level-([12])\)? link[ -]state database")
_HEADER = re.compile(
    r"(?<= )(?P<system>[^ ]{1,255}?)\.(?P<circuit>[0-9a-f]{2})-(?P<fragment>[0-9a-f]{2})"
    r" ?\*? (?:\d+ )?0x[0-9a-f]+ 0x[0-9a-f]+ "
    r"(?P<lifetime>[^ ]+)[^a-z]{0,24}?[01]/[01]/(?P<overload>[01])",
    re.IGNORECASE,
)
_FOOTER = re.compile(r" (\d+) LSPs|Total Level-[12] LSP count: (\d+)")
_ENTRY = re.compile(r"(?=(?:Extended|IS|IP|IPv6|MT) Reachability:)|(?<![(\w])(?=Metric: \d+ [A-Z])")
_NEIGHBOURS = (
    re.compile(r"(?:Extended|IS) Reachability: (?P<system>\S+)\.(?P<circuit>\w\w) \(Metric: (?P<metric>\d+)"),
    re.compile(r"Metric: (?P<metric>\d+) IS(?:-Extended)? (?P<system>[^ (]\S*)\.(?P<circuit>\w\w)\b"),
)
_PREFIXES = (
    re.compile(rf"IP Reachability: (?P<prefix>{ADDRESS}/\d+) \(Metric: (?P<metric>\d+)"),
    re.compile(rf"Metric: (?P<metric>\d+) IP(?:-Extended)? (?P<prefix>{ADDRESS}(?:/\d+| {ADDRESS}))"),
)


@dataclass
class _Lsp:
    """All fragments of one, on one level. Circuit 00 is a router, and any other one of its segments."""

    level: str
    system: str
    circuit: str
    is_overloaded: bool
    text: str = ""
    router: Router = field(init=False)
    """Only for circuit 00."""


def read_isis_text(name: str, text: str, draft: Draft) -> None:
    draft.link_state.begin(name, "IS-IS")
    before, *parts = _LEVEL.split(words_of(text).replace("ATT/P/OL", "ATT/P/OL "))
    levels = list(zip(parts[::2], parts[1::2], strict=True)) or [("2", f" {before}")]
    hostnames = dict(re.findall(rf"({_SYSTEM_ID}) (?![\d(*])(\S+)", before + parts[-1] if parts else before))
    for level, words in levels:
        lsps = _lsps(name, level, words, is_counted=before.endswith("("))  # as IOS XR does
        for lsp in lsps:
            if lsp.circuit == "00":
                lsp.router = draft.link_state.router(_find(r"Hostname: (\S+)", lsp.text) or lsp.system, name)
        names = _router_names(name, lsps, hostnames)
        for lsp in lsps:
            if lsp.circuit == "00":
                _read_router(lsp, names, draft)
        _check_whole(name, lsps, names, has_footer=bool(_FOOTER.search(words)))


def _lsps(name: str, level: str, words: str, is_counted: bool) -> list[_Lsp]:
    headers = list(_HEADER.finditer(words))
    lsps: list[_Lsp] = []
    if not any(pattern.search(words) for pattern in _NEIGHBOURS) and len(headers) != 1:
        raise InputError(
            f"{name}: lists no router's neighbours; send the output of `show isis database detail`"
        )
    footer = _FOOTER.search(words)
    if footer and len(headers) < int(footer[1] or footer[2]):
        raise cut_short(name, f"level {level} has {len(headers)} of its {footer[1] or footer[2]} LSPs")
    if not footer and ("PduLen" in words or is_counted):
        raise cut_short(name, f"level {level} does not end with its count of LSPs")
    for header, following in zip(headers, [*headers[1:], None], strict=True):
        key = header["system"], header["circuit"].lower()
        if header["lifetime"] == "0" or header["lifetime"].startswith("("):
            continue  # it is being purged
        if not lsps or (lsps[-1].system, lsps[-1].circuit) != key or header["fragment"] == "00":
            lsps.append(_Lsp(level, *key, header["overload"] == "1"))
        lsps[-1].text += words[header.end() : following.start() if following else None]
    return lsps


def _find(pattern: str, text: str) -> str | None:
    match = re.search(pattern, text, re.IGNORECASE)
    return match[1] if match else None


def _neighbours(lsp: _Lsp) -> list[re.Match[str]]:
    """Each is matched in its own entry, so that its `string` has the sub-TLVs."""
    return [match for entry in _ENTRY.split(lsp.text) for kind in _NEIGHBOURS if (match := kind.match(entry))]


def _router_names(name: str, lsps: list[_Lsp], hostnames: dict[str, str]) -> dict[str, str]:
    """The router behind each way of naming one."""
    routers = [lsp for lsp in lsps if lsp.circuit == "00"]
    names = {lsp.system: lsp.router.id for lsp in routers}
    named = {match["system"] for lsp in lsps for match in _neighbours(lsp)}
    if clashes := [
        lsp.system for lsp in routers if names[lsp.system] != lsp.router.id and lsp.system in named
    ]:
        raise InputError(
            f"{name}: several routers are shortened to {brief(clashes[0])}; show system IDs instead"
        )
    ids = {lsp.router.id for lsp in routers}
    names |= {system: host for system, host in hostnames.items() if host in ids}
    # FRR heads an LSP with a host name but gives its neighbours' system IDs. It lists LSPs in order of those.
    unknown = sorted(system for system in named - names.keys() if re.fullmatch(_SYSTEM_ID, system))
    taken = {host for system, host in names.items() if re.fullmatch(_SYSTEM_ID, system)}
    linked = [lsp.router.id for lsp in routers if lsp.router.id not in taken and _neighbours(lsp)]
    if unknown and not named & ids:
        if len(unknown) != len(linked):
            raise InputError(
                f"{name}: {len(unknown)} system IDs cannot be matched to {len(linked)} host names; "
                "the dump may be cut short, and if not, put the output of `show isis hostname` before it"
            )
        names |= dict(zip(unknown, linked, strict=True))
    return names


def _read_router(lsp: _Lsp, names: dict[str, str], draft: Draft) -> None:
    router = lsp.router
    if own_id := _find(rf"Router (?:ID|Cap\w*): ({ADDRESS})", lsp.text) or _find(
        rf" IP Address: ({ADDRESS})", lsp.text
    ):
        router.router_id = IPv4Address(own_id)
    if lsp.is_overloaded:
        draft.note(
            "router(s) are overloaded and take no transit traffic, but are simulated as if they did",
            router.id,
        )
    first_label = _find(r"(?:SRGB|Global Block) Base: (\d+)", lsp.text)
    for entry in _ENTRY.split(lsp.text):
        for match in filter(None, (kind.match(entry) for kind in _PREFIXES)):
            prefix = IPv4Network(match["prefix"].replace(" ", "/"), strict=False)
            router.prefixes[prefix] = int(match["metric"])
            if first_label and (index := _find(r"Prefix-SID Index: (\d+), Algorithm: ?0", entry)):
                router.labels[prefix.network_address] = int(first_label) + int(index)
    matches = _neighbours(lsp)
    wide = [match for match in matches if "Extended" in match[0]]
    for match in wide or matches:  # in transition, a router gives each link in both styles
        far = names.get(match["system"], match["system"])
        if int(match["metric"]) == MAX_METRIC:
            draft.note(
                "adjacency(ies) have the metric that bars them, and were left out", f"{router.id}-{far}"
            )
        else:
            draft.link_state.adjacencies.append(_adjacency(lsp, far, match))


def _adjacency(lsp: _Lsp, far: str, match: re.Match[str]) -> Adjacency:
    entry, is_to_segment = match.string, match["circuit"] != "00"
    byte_rate = _find(r"Maximum Bandwidth: ([\d.e+]+) \(Bytes", entry)
    kbps = _find(r"Physical (?:Link)?BW: (\d+) kbits", entry)
    microseconds = _find(r"(?:Average Link|Link Average) Delay: (\d+)", entry)
    return Adjacency(
        lsp.router,
        f"{far}.{match['circuit']}" if is_to_segment else far,
        int(match["metric"]),
        is_to_segment,
        f"level {lsp.level}",
        address=interface_address(_find(rf"(?<!Remote )Interface IP Address(?:\(es\))?: ({ADDRESS})", entry)),
        far_address=interface_address(
            _find(rf"(?:Remote Interface|Neighbor) IP Address(?:\(es\))?: ({ADDRESS})", entry)
        ),
        capacity=float(byte_rate or 0) / BYTES_PER_MBIT or float(kbps or 0) / 1000 or None,
        delay=int(microseconds) / MICROSECONDS_PER_MS if microseconds else None,
    )


def _check_whole(name: str, lsps: list[_Lsp], names: dict[str, str], has_footer: bool) -> None:
    """Without a count at the end, a cut in the last LSP shows only in the neighbours that it lacks."""
    if has_footer or not lsps:
        return

    def key(system: str, circuit: str) -> tuple[str, str]:
        return names.get(system, system), circuit.lower()

    lists = {
        key(lsp.system, lsp.circuit): [key(m["system"], m["circuit"]) for m in _neighbours(lsp)]
        for lsp in lsps
    }
    last = key(lsps[-1].system, lsps[-1].circuit)
    for own, neighbours in lists.items():
        if neighbours.count(last) > lists[last].count(own):
            raise cut_short(name, f"the last LSP, of {brief(last[0])}, lacks its neighbour {brief(own[0])}")
