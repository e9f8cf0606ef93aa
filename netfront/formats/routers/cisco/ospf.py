"""Cisco's text for `show ip ospf database router`."""

from netfront.formats.routers.common import ospf_text

READER = ospf_text.reader_of("Cisco OSPF", vendor_sign="LS Type: Router Links")
