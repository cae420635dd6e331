"""Tournaments. A schedule of seeded batches is played somewhere, and standings follow from them."""
