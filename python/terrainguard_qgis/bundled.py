"""The copy of the Python package that the zip holds, whatever else is installed."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import terrainguard
    from terrainguard._messages import spelling
    from terrainguard._options import TABLE as TABLE_OF_OPTIONS
    from terrainguard._options import Spec
else:
    from . import terrainguard
    from .terrainguard._messages import spelling
    from .terrainguard._options import TABLE as TABLE_OF_OPTIONS
    from .terrainguard._options import Spec

__all__ = ["TABLE_OF_OPTIONS", "Spec", "spelling", "terrainguard"]
