"""The places where matches are played: this machine, a Dask cluster or a server."""
