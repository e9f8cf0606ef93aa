"""Link-state databases, as routers print them.

Each dialect's reader adds routers and one-way adjacencies to a `Database`. Once all files are read, `joining`
turns those into nodes and links, with what any table of interfaces adds.
"""
