"""The work behind the routes and commands. Nothing here knows HTTP."""
