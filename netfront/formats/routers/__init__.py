"""Importing link-state databases, as routers print them.

`reading` cleans a terminal's `capture` and hands it to a reader from the `registry`. Each vendor has a
package of readers, and `common` holds what they share. Every reader adds routers and one-way adjacencies to
the same vendor-neutral `database`. Once all files are read, `joining` turns it into nodes and links.
"""
