"""Showing results: in files, on a page, live on a terminal and over MQTT."""
