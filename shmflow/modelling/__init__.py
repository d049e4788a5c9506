"""Structural models from files: imported, generated or assembled, and updated."""

__all__: list[str] = []
