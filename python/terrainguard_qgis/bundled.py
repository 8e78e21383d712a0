"""The copy of the Python package that the zip holds, whatever else is installed."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import terrainguard
else:
    from . import terrainguard

__all__ = ["terrainguard"]
