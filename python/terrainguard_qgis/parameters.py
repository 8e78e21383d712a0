"""The algorithms' parameters, and the options that they stand for. A parameter is its option in capitals."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterBand,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
)

from .bundled import terrainguard

POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine
POLYGONS = QgsProcessing.SourceType.TypeVectorPolygon
TABLE = QgsProcessing.SourceType.TypeVector


@dataclass(frozen=True)
class Parameter:
    name: str
    label: str
    advanced: bool = True

    def definition(self) -> Any:
        raise NotImplementedError

    def value(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        """The option's value. It is asked for only if the parameter has one."""
        raise NotImplementedError


@dataclass(frozen=True)
class Number(Parameter):
    whole: bool = False

    def definition(self) -> Any:
        kinds = QgsProcessingParameterNumber.Type
        least = {} if self.name in ("NODATA", "REFRACTION") else {"minValue": 0}
        return QgsProcessingParameterNumber(
            self.name, self.label, kinds.Integer if self.whole else kinds.Double, optional=True, **least
        )

    def value(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        return (algorithm.parameterAsInt if self.whole else algorithm.parameterAsDouble)(parameters, self.name, context)


@dataclass(frozen=True)
class Choice(Parameter):
    """The first word is the default. `auto` is left for the library to fill in."""

    words: tuple[str, ...] = ()

    def definition(self) -> Any:
        return QgsProcessingParameterEnum(self.name, self.label, list(self.words), defaultValue=0)

    def value(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        word = self.words[algorithm.parameterAsEnum(parameters, self.name, context)]
        return None if word == "auto" else word


@dataclass(frozen=True)
class Band(Parameter):
    def definition(self) -> Any:
        return QgsProcessingParameterBand(self.name, self.label, parentLayerParameterName="DEM", optional=True)

    def value(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        band = algorithm.parameterAsInt(parameters, self.name, context)
        return band if band > 0 else None


@dataclass(frozen=True)
class Field(Parameter):
    layer: str = ""

    def definition(self) -> Any:
        return QgsProcessingParameterField(self.name, self.label, parentLayerParameterName=self.layer, optional=True)

    def value(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        return algorithm.parameterAsString(parameters, self.name, context) or None


def _wkt(crs: Any) -> str:
    return str(crs.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


@dataclass(frozen=True)
class Features(Parameter):
    """Any layer, a selection of it included, as GeoJSON with its CRS."""

    kinds: tuple[Any, ...] = ()
    optional: bool = True

    def definition(self) -> Any:
        return QgsProcessingParameterFeatureSource(self.name, self.label, list(self.kinds), optional=self.optional)

    def value(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        source = algorithm.parameterAsSource(parameters, self.name, context)
        if source is None:
            raise QgsProcessingException(algorithm.invalidSourceError(parameters, self.name))
        names = source.fields().names()
        features = []
        for feature in source.getFeatures():
            values = [value if isinstance(value, (int, float, str)) else None for value in feature.attributes()]
            geometry = json.loads(feature.geometry().asJson(17)) if feature.hasGeometry() else None
            features.append(
                {"type": "Feature", "id": feature.id(), "properties": dict(zip(names, values)), "geometry": geometry}
            )
        features.sort(key=lambda feature: feature["id"])
        crs = _wkt(source.sourceCrs()) if source.sourceCrs().isValid() else None
        return {"type": "FeatureCollection", "crs": crs, "features": features}


@dataclass(frozen=True)
class Elevations(Parameter):
    optional: bool = True

    def definition(self) -> Any:
        return QgsProcessingParameterRasterLayer(self.name, self.label, optional=self.optional)

    def value(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> Any:
        layer = algorithm.parameterAsRasterLayer(parameters, self.name, context)
        if layer is None or not layer.isValid():
            raise QgsProcessingException(f"{self.label}: GDAL cannot open {parameters[self.name]} as a raster")
        if layer.providerType() != "gdal":
            raise QgsProcessingException(
                f"{self.label}: GDAL cannot open '{layer.name()}', which is a {layer.providerType()} layer. "
                "Export its elevations to a GeoTIFF, and use that."
            )
        # What the user has set in the layer's properties is not in its file.
        provider = layer.dataProvider()
        crs = _wkt(layer.crs()) if layer.crs().isValid() and layer.crs() != provider.crs() else None
        band = max(algorithm.parameterAsInt(parameters, "BAND", context), 1) if self.name == "DEM" else 1
        added = provider.userNoDataValues(min(band, layer.bandCount()))
        if len(added) > 1 or any(span.min() != span.max() for span in added):
            raise QgsProcessingException(
                f"{self.label}: '{layer.name()}' has a range of no-data values. Export it to a GeoTIFF, and use that."
            )
        return terrainguard.Raster(layer.source(), dem_crs=crs, nodata=added[0].min() if added else None)


UNITS = ("auto", "m", "ft", "us-ft", "km", "dm", "cm", "mm")

GROUND: list[Parameter] = [
    Elevations("DEM", "Elevation raster", advanced=False, optional=False),
    Features("LINES", "Lines, or polygons for their outlines", advanced=False, kinds=(LINES, POLYGONS), optional=False),
]

MODEL: list[Parameter] = [
    Number("MAST", "Mast height in metres (not set: on the ground)", advanced=False),
    Number("TARGET", "Target height in metres (not set: the ground)", advanced=False),
    Number("RANGE", "Range in metres (not set: unlimited)", advanced=False),
    Choice(
        "SIDES",
        "Sides from which each point must be seen",
        advanced=False,
        words=("both", "forward", "backward", "any"),
    ),
    Elevations("OBSTACLES", "Surface model of trees and buildings"),
    Number("MIN_RANGE", "Least range in metres"),
    Choice("COVER", "Cover the whole line, or the samples alone", words=("line", "samples")),
    Choice("SIGHT", "Sight lines in the unrolled profile, or across the terrain", words=("auto", "profile", "terrain")),
    Choice("CURVATURE", "Earth's curvature", words=("auto", "on", "off")),
    Number("REFRACTION", "Coefficient of refraction (not set: 1/7)"),
    Choice("OBSTACLES_Z_UNIT", "Unit of the surface model's elevations", words=UNITS),
    Features("EXISTING", "Existing guards", kinds=(TABLE,)),
    Features("IGNORE", "Zones that need no watching", kinds=(TABLE,)),
    Number("SNAP", "How far from the line a point may lie, in metres"),
]

CHOOSING: list[Parameter] = [
    Features("FORBID", "Zones where no guard may stand", advanced=False, kinds=(TABLE,)),
    Features("SITES", "The only sites where a guard may stand", kinds=(TABLE,)),
    Field("MAST_FIELD", "Each site's mast height (not set: the field 'mast')", layer="SITES"),
    Field("COST_FIELD", "Each site's cost (not set: the field 'cost')", layer="SITES"),
    Number("SITE_SPACING", "Least spacing of sites in metres"),
    Number("TIME_LIMIT", "Time limit for each line in seconds"),
]

CHECKING: list[Parameter] = [
    Features("LAYOUT", "Guards to check", advanced=False, kinds=(TABLE,), optional=False),
    Field("MAST_FIELD", "Each guard's mast height (not set: the field 'mast')", layer="LAYOUT"),
]

READING: list[Parameter] = [
    Number("STEP", "Sample spacing in metres (not set: each row and column of cells)"),
    Choice("VOIDS", "Where the ground is missing", words=("gap", "bridge", "error")),
    Field("ID_FIELD", "Each line's name (not set: the field 'name')", layer="LINES"),
    Band("BAND", "Band that holds the elevations"),
    Choice("Z_UNIT", "Unit of the raster's elevations", words=UNITS),
    Number("NODATA", "Raw value that marks missing ground"),
    Number("THREADS", "Threads (not set: one for each core)", whole=True),
]


def define(algorithm: Any, all_parameters: list[Parameter]) -> None:
    for parameter in all_parameters:
        definition = parameter.definition()
        if parameter.advanced:
            definition.setFlags(definition.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        algorithm.addParameter(definition)


def options(
    algorithm: Any, all_parameters: list[Parameter], parameters: dict[str, Any], context: Any
) -> dict[str, Any]:
    """The keyword arguments for the package. A parameter that is left out is an option that is left out."""

    def is_set(value: Any) -> bool:
        return not (value is None or value == "" or (hasattr(value, "isNull") and value.isNull()))

    given = [parameter for parameter in all_parameters if is_set(parameters.get(parameter.name))]
    return {parameter.name.lower(): parameter.value(algorithm, parameters, context) for parameter in given}
