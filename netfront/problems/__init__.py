"""The problems that Netfront solves, a folder each."""
