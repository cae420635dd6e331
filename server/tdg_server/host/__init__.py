"""What the host's commands do, whether or not the server is running."""
