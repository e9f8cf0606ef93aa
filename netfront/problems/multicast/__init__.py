"""The multicast problem: choosing one tree that carries a stream from a source to a group of destinations."""
