"""A siting's viewshed, as a raster layer."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsPalettedRasterRenderer,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingParameterRasterDestination,
)
from qgis.PyQt.QtGui import QColor

from .bundled import terrainguard

NAME = "VIEWSHED"

# For no guard, one, two, and more.
CLASSES = (("not seen", "#d7191c"), ("1 guard", "#a9dcae"), ("2 guards", "#4fb370"), ("{} guards", "#14663c"))


def definition() -> Any:
    return QgsProcessingParameterRasterDestination(NAME, "Viewshed", optional=True, createByDefault=False)


def write(
    algorithm: Any, siting: terrainguard.Siting, parameters: dict[str, Any], context: Any, feedback: Any
) -> dict[str, str]:
    """Saves it, if it is wanted, and returns the algorithm's result for it."""
    path = algorithm.parameterAsOutputLayer(parameters, NAME, context)
    if not path:
        return {}
    if not path.lower().endswith((".tif", ".tiff")):
        raise QgsProcessingException(f"The viewshed is a GeoTIFF; end {path} in .tif")
    try:
        siting.save(path, progress=lambda _: not feedback.isCanceled())
    except terrainguard.Cancelled:
        feedback.pushWarning("The viewshed was cancelled. The other layers are whole.")
        return {}
    if context.willLoadLayerOnCompletion(path):
        context.layerToLoadOnCompletionDetails(path).setPostProcessor(Styler.kept())
    return {NAME: path}


class Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS deletes a post-processor after use, but its Python half must be kept alive until then.
    waiting: set[Styler] = set()  # noqa: RUF012

    @classmethod
    def kept(cls) -> Styler:
        styler = cls()
        cls.waiting.add(styler)
        return styler

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        provider, classes = layer.dataProvider(), []
        for count in range(max(int(provider.bandStatistics(1).maximumValue), 0) + 1):
            label, colour = CLASSES[min(count, len(CLASSES) - 1)]
            classes.append(QgsPalettedRasterRenderer.Class(count, QColor(colour), label.format(count)))
        layer.setRenderer(QgsPalettedRasterRenderer(provider, 1, classes))
        layer.renderer().setOpacity(0.5)
        layer.triggerRepaint()
        Styler.waiting.discard(self)
