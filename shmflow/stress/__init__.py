"""Forces, stresses and fatigue: regression, equivalent static loads, and cycle counting."""

__all__: list[str] = []
