"""The steps from a link-state database to the nodes and links of a draft, in their order."""

from netfront.core.documents import InputError, examples_of
from netfront.formats.draft.facts import Draft
from netfront.formats.routers.database import LinkStateDatabase
from netfront.formats.routers.joining.duplicates import merge_duplicates, prefer_level_2
from netfront.formats.routers.joining.interfaces import add_interfaces
from netfront.formats.routers.joining.lans import replace_lans_by_meshes
from netfront.formats.routers.joining.nodes_and_links import add_links, add_nodes
from netfront.formats.routers.joining.pairing import keep_known_neighbours, pair_directions


def join_link_state(database: LinkStateDatabase, draft: Draft) -> None:
    """Add the database's nodes and links to the draft. Call it once, after all files are read."""
    if not database.routers:
        if draft.link_state.interfaces:
            where = draft.link_state.interfaces[0].where
            raise InputError(
                f"{where}: a table of interfaces needs a link-state database; send both together"
            )
        return
    adjacencies = replace_lans_by_meshes(database, draft)
    adjacencies = prefer_level_2(adjacencies)
    adjacencies = merge_duplicates(adjacencies, draft)
    _warn_of_several_areas(database, draft)
    adjacencies = keep_known_neighbours(adjacencies, database, draft)
    add_interfaces(adjacencies, database, draft)
    add_nodes(database, draft)
    add_links(pair_directions(adjacencies, draft), draft)


def _warn_of_several_areas(database: LinkStateDatabase, draft: Draft) -> None:
    areas = sorted({adjacency.area for adjacency in database.adjacencies} - {""})
    if len(areas) > 1:
        draft.remarks.append(
            f"{len(areas)} areas or levels were joined into one ({examples_of(areas)}); routers prefer paths "
            "within their own, so traffic between them may take other paths than those simulated"
        )
