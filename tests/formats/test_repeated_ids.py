"""Links, demands and offers that would share an id are numbered alike."""

from itertools import islice

from netfront.formats.draft.facts import LONGEST_ID, Draft
from netfront.formats.draft.ids import numbered_ids
from tests.support.files import imported


def test_ids_are_numbered_from_two_and_stay_short():
    assert list(islice(numbered_ids("a-b", Draft()), 3)) == ["a-b", "a-b#2", "a-b#3"]
    long_ids = set(islice(numbered_ids("x" * LONGEST_ID, Draft()), 3))
    assert len(long_ids) == 3
    assert max(map(len, long_ids)) == LONGEST_ID


def test_a_numbered_id_leaves_a_stated_id_to_its_own_link():
    links = imported("id,source,target\n,a,b\n,a,b\na-b#2,b,c\n,a,b\n").network.links
    assert [link.id for link in links] == ["a-b", "a-b#3", "a-b#2", "a-b#4"]
