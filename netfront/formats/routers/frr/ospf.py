"""FRR's text for `show ip ospf database router`."""

from netfront.formats.routers.capture import Capture
from netfront.formats.routers.common import ospf_text
from netfront.formats.routers.reader import TextReader


def _recognises(capture: Capture) -> bool:
    return ospf_text.has_heading(capture) and capture.has("LS Type: router-LSA")


READER = TextReader(
    name="FRR OSPF",
    protocol="OSPF",
    recognises=_recognises,
    read=ospf_text.read_listing,
    detail_sign=ospf_text.DETAIL_SIGN,
)
