"""Structural health monitoring for long-span bridges.

The public interface is what each subpackage lists in its ``__all__``. Nothing is imported here, so
that the command line starts quickly.
"""

__version__ = "0.1.0"
__all__ = ["__version__"]
