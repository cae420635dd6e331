"""A FIBS server. Its interface is the `tdg-server` command and the wire; see docs/hosting.md."""

__all__: list[str] = []
