"""The tests of an adjustment, written once for levelling, plane networks and Helmert fits."""

__all__: list[str] = []
