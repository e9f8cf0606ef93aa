"""What the readers of several vendors share: the rules of OSPF and IS-IS, and text that is printed alike."""
