"""FRR's text for `show ip ospf database router`."""

from netfront.formats.routers.common import ospf_text

READER = ospf_text.reader_of("FRR OSPF", vendor_sign="LS Type: router-LSA")
