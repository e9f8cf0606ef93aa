"""The topology design problem: choosing which candidate links to build, as a tree that spans all sites."""
