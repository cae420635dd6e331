"""The host's settings, and the TOML file that holds them."""
