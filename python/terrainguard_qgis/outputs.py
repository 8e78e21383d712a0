"""The algorithms' layers and their styles, and the HTML report."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from qgis.core import (
    Qgis,
    QgsCategorizedSymbolRenderer,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsFillSymbol,
    QgsGeometry,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPointXY,
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingParameterFeatureSink,
    QgsRendererCategory,
    QgsWkbTypes,
)
from qgis.PyQt import QtCore

from .bundled import terrainguard
from .parameters import LINES, POINTS, POLYGONS, TABLE

# A report has a plot for this many lines.
MAX_PLOTS = 20

TEXT_FIELDS = ("line", "looks", "side", "reason", "azimuths")
WHOLE_FIELDS: tuple[str, ...] = ("index", "guard", "existing", "spare", "line_id", "id", "in_sight", "clear")
WHOLE_FIELDS += ("cameras", "gateway", "uplink", "relay", "stranded", "cuts_off")


def _field(name: str) -> Any:
    if Qgis.QGIS_VERSION_INT >= 33800:
        kinds = QtCore.QMetaType.Type
        text, whole, real = kinds.QString, kinds.Int, kinds.Double
    else:
        text, whole, real = QtCore.QVariant.String, QtCore.QVariant.Int, QtCore.QVariant.Double
    return QgsField(name, text if name in TEXT_FIELDS else whole if name in WHOLE_FIELDS else real)


@dataclass(frozen=True)
class Shape:
    source: Any
    kind: Any
    symbol: Any
    # Makes a geometry from GeoJSON's coordinates.
    geometry: Callable[[Any], Any]


def _path(points: Any) -> list[Any]:
    return [QgsPointXY(*point) for point in points]


POINT = Shape(POINTS, QgsWkbTypes.Type.Point, QgsMarkerSymbol, lambda at: QgsGeometry.fromPointXY(QgsPointXY(*at)))
LINE = Shape(LINES, QgsWkbTypes.Type.LineString, QgsLineSymbol, lambda at: QgsGeometry.fromPolylineXY(_path(at)))
AREA = Shape(POLYGONS, QgsWkbTypes.Type.Polygon, QgsFillSymbol, lambda at: QgsGeometry.fromPolygonXY([_path(at[0])]))
NO_SHAPE = Shape(TABLE, QgsWkbTypes.Type.NoGeometry, None, lambda _: QgsGeometry())


@dataclass(frozen=True)
class Output:
    name: str
    label: str
    shape: Shape
    fields: tuple[str, ...]
    # The expression that sorts features into classes, and for each class its symbol's properties.
    classes: tuple[str, dict[str, dict[str, str]]]
    optional: bool = True
    by_default: bool = True
    # A parameter without which it is not made.
    needs: str | None = None

    @property
    def layer(self) -> str:
        """Its name in the library."""
        return self.name.lower().removesuffix("_table")

    def definition(self) -> Any:
        return QgsProcessingParameterFeatureSink(
            self.name, self.label, self.shape.source, optional=self.optional, createByDefault=self.by_default
        )

    def write(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, crs: str | None, records: Iterable[Any]
    ) -> dict[str, str]:
        """Fills the layer, if it is wanted, with GeoJSON features. It returns the algorithm's result for it."""
        if self.needs and not parameters.get(self.needs):
            return {}
        fields = QgsFields()
        for name in self.fields:
            fields.append(_field(name))
        sink, destination = algorithm.parameterAsSink(
            parameters, self.name, context, fields, self.shape.kind, QgsCoordinateReferenceSystem.fromWkt(crs or "")
        )
        if sink is None:
            return {}
        for record in records:
            feature = QgsFeature(fields)
            feature.setAttributes([record["properties"][name] for name in self.fields])
            if record["geometry"]:
                feature.setGeometry(self.shape.geometry(record["geometry"]["coordinates"]))
            if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise QgsProcessingException(f"{self.label}: cannot write to {destination}: {sink.lastError()}")
        if context.willLoadLayerOnCompletion(destination) and self.shape.symbol:
            context.layerToLoadOnCompletionDetails(destination).setPostProcessor(Styler.of(self))
        return {self.name: destination}


class Styler(QgsProcessingLayerPostProcessorInterface):
    # QGIS deletes a post-processor after use, but its Python half must be kept alive until then.
    waiting: set[Styler] = set()  # noqa: RUF012
    output: Output

    @classmethod
    def of(cls, output: Output) -> Styler:
        styler = cls()
        styler.output = output
        cls.waiting.add(styler)
        return styler

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        expression, classes = self.output.classes
        symbols = self.output.shape.symbol
        categories = [QgsRendererCategory(name, symbols.createSimple(look), name) for name, look in classes.items()]
        layer.setRenderer(QgsCategorizedSymbolRenderer(expression, categories))
        layer.triggerRepaint()
        Styler.waiting.discard(self)


def _marker(colour: str, shape: str = "circle", size: str = "2.8") -> dict[str, str]:
    return {"name": shape, "color": colour, "outline_color": "#22282e", "size": size}


def _stroke(colour: str, width: str, offset: str = "0") -> dict[str, str]:
    return {"line_color": colour, "line_width": width, "offset": offset, "capstyle": "round"}


GUARDS = Output(
    "GUARDS",
    "Guards",
    POINT,
    (
        "line",
        "index",
        "distance",
        "elevation",
        "x",
        "y",
        "looks",
        "mast",
        "cost",
        "existing",
        "spare",
        "moved",
        "line_id",
    ),
    (
        "CASE WHEN existing = 1 THEN 'existing' WHEN spare = 1 THEN 'spare' ELSE 'looks ' || looks END",
        {
            "looks both": _marker("#0b5cad"),
            "looks forward": _marker("#009e73"),
            "looks backward": _marker("#8e44ad"),
            "existing": _marker("#5f6770", "square"),
            "spare": _marker("#ffffff"),
        },
    ),
    optional=False,
)

SITED_GUARDS = replace(
    GUARDS,
    fields=(
        *"id x y elevation mast cost existing spare distance offset at_risk".split(),
        *"cameras azimuths gateway uplink relay stranded cuts_off line line_id".split(),
    ),
    classes=(
        "CASE WHEN stranded = 1 THEN 'stranded' WHEN gateway = 1 THEN 'gateway' WHEN existing = 1 THEN 'existing' "
        "WHEN spare = 1 THEN 'spare' WHEN relay = 1 THEN 'relay' ELSE 'guard' END",
        {
            "gateway": _marker("#22282e", "star", "4.6"),
            "relay": _marker("#e69f00", "triangle", "3.4"),
            "stranded": _marker("#d7191c"),
            "guard": _marker("#0b5cad", size="3.4"),
            "existing": _marker("#5f6770", "square"),
            "spare": _marker("#ffffff"),
        },
    ),
)

_WATCHED = ("line", "guard", "from", "to", "side", "line_id")

COVERAGE = Output(
    "COVERAGE",
    "Coverage",
    LINE,
    _WATCHED,
    (
        "side",
        {
            "forward": _stroke("#009e73", "0.6", "0.35"),
            "backward": _stroke("#8e44ad", "0.6", "-0.35"),
            "any": _stroke("#0b5cad", "0.8"),
        },
    ),
)

BLIND = Output(
    "BLIND",
    "Blind stretches",
    LINE,
    ("line", "from", "to", "side", "reason", "line_id"),
    ("if(reason = 'void', 'void', 'blind')", {"blind": _stroke("#d7191c", "1.5"), "void": _stroke("#9aa0a6", "1.5")}),
)

SIGHT_LINES = Output(
    "SIGHT_LINES",
    "Sight lines",
    LINE,
    _WATCHED,
    ("'sight line'", {"sight line": _stroke("#e69f00", "0.2")}),
    by_default=False,
)

CAMERAS = Output(
    "CAMERAS",
    "Cameras, with a field of view",
    AREA,
    ("guard", "azimuth", "fov", "range", "existing"),
    ("'camera'", {"camera": {"color": "11,92,173,35", "outline_color": "#0b5cad", "outline_width": "0.15"}}),
    needs="FOV",
)

HOPS = Output(
    "HOPS",
    "Hops, with a longest hop",
    LINE,
    ("guard", "uplink", "length", "least_clearance", "least_ratio"),
    ("'hop'", {"hop": _stroke("#22282e", "0.4")}),
    needs="LINK_RANGE",
)

CURVE = Output("CURVE_TABLE", "Curve", NO_SHAPE, ("cost", "covered", "covered_bound"), ("", {}), by_default=False)

LINKS = Output(
    "OUTPUT",
    "Links",
    LINE,
    (*"line length in_sight clear clearance ratio at mast far_mast far_needed line_id".split(),),
    (
        "CASE WHEN clear = 1 THEN 'clear' WHEN in_sight = 1 THEN 'in sight only' ELSE 'blocked' END",
        {
            "clear": _stroke("#009e73", "0.8"),
            "in sight only": _stroke("#e69f00", "0.8"),
            "blocked": _stroke("#d7191c", "0.8"),
        },
    ),
    optional=False,
)

SAMPLES = Output(
    "OUTPUT",
    "Profile",
    POINT,
    ("line", "distance", "elevation", "line_id"),
    (
        "if(elevation IS NULL, 'void', 'ground')",
        {"ground": _marker("#b8a67c", size="1.4"), "void": _marker("#d7191c", size="1.4")},
    ),
    optional=False,
)


def report(plans: terrainguard.Results[terrainguard.Plan]) -> str:
    def row(tag: str, *cells: object) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

    rows = [row("th", "Line", "Length (m)", "Guards", "Cost", "Status", "Covered", "Blind stretches")]
    rows += [
        row("td", p.line, f"{p.length:.0f}", p.count, f"{p.cost:g}", p.status, f"{p.covered:.1%}", len(p.blind))
        for p in plans
    ]
    notes = [f"{plan.line}: {warning}" for plan in plans for warning in plan.warnings]
    notes += [f"Skipped {line.line}: {line.error}" for line in plans.skipped]
    notes += [f"The plots are of the first {MAX_PLOTS} lines."] * (len(plans) > MAX_PLOTS)
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>terrainguard report</title><style>'
        "body{font-family:sans-serif;max-width:960px;margin:2em auto}td,th{padding:.2em .8em;text-align:left}"
        f"</style></head><body><h1>terrainguard report</h1><table>{''.join(rows)}</table>"
        f"<ul>{''.join(f'<li>{html.escape(note)}</li>' for note in notes)}</ul>"
        f"{''.join(plan.to_svg() for plan in plans[:MAX_PLOTS])}</body></html>\n"
    )
