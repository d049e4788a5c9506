"""Text as people save it: what logger records and the bridge's tables have in common."""

__all__: list[str] = []
