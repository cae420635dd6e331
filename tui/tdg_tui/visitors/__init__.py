"""The visitor host, which gives the client to people who come by SSH or with a browser.

One process holds every connection and the shared engine. Each visitor's client runs in a process
of its own, which the fork server copies from itself, so that it starts at once and shares memory.
"""
