"""Finding the router behind each name in an IS-IS listing: a system ID, or a full or shortened host name."""

import re

from netfront.core.documents import InputError, brief
from netfront.formats.routers.common.isis_lsps import Lsp

_SYSTEM_ID = r"[0-9a-f]{4}\.[0-9a-f]{4}\.[0-9a-f]{4}"


def read_hostname_table(words: str) -> dict[str, str]:
    """Return the host name of each system ID, from any output of `show isis hostname` among the words."""
    return dict(re.findall(rf"({_SYSTEM_ID}) (?![\d(*])(\S+)", words))


def resolve_systems(file_name: str, lsps: list[Lsp], hostname_table: dict[str, str]) -> dict[str, str]:
    """Return the host name behind each name that one level's LSPs use. Raises InputError if in doubt."""
    router_lsps = [lsp for lsp in lsps if lsp.is_router]
    host_of_system = {lsp.system: lsp.host_name for lsp in router_lsps}
    neighbour_systems = {neighbour.system for lsp in lsps for neighbour in lsp.neighbours}
    for lsp in router_lsps:
        is_ambiguous = host_of_system[lsp.system] != lsp.host_name
        if is_ambiguous and lsp.system in neighbour_systems:
            raise InputError(
                f"{file_name}: several routers are shortened to {brief(lsp.system)}; show system IDs instead"
            )
    host_names = {lsp.host_name for lsp in router_lsps}
    host_of_system |= {system: host for system, host in hostname_table.items() if host in host_names}
    unknown_ids = sorted(filter(_is_system_id, neighbour_systems - host_of_system.keys()))
    if unknown_ids and neighbour_systems.isdisjoint(host_names):
        host_of_system |= _match_by_order(file_name, unknown_ids, router_lsps, host_of_system)
    return host_of_system


def _match_by_order(
    file_name: str, unknown_ids: list[str], router_lsps: list[Lsp], host_of_system: dict[str, str]
) -> dict[str, str]:
    """Return the host name for each of some sorted system IDs, going by the order of the LSPs.

    FRR heads each LSP with a host name, but names the neighbours by system ID. It lists the LSPs in the order
    of their system IDs, which is all that connects the two.
    """
    matched_hosts = {host for system, host in host_of_system.items() if _is_system_id(system)}
    hosts = [lsp.host_name for lsp in router_lsps if lsp.neighbours and lsp.host_name not in matched_hosts]
    if len(unknown_ids) != len(hosts):
        raise InputError(
            f"{file_name}: {len(unknown_ids)} system IDs cannot be matched to {len(hosts)} host names; "
            "the dump may be cut short, and if not, put the output of `show isis hostname` before it"
        )
    return dict(zip(unknown_ids, hosts, strict=True))


def _is_system_id(system: str) -> bool:
    return re.fullmatch(_SYSTEM_ID, system) is not None
