"""The algorithms."""

from __future__ import annotations

import logging
import warnings
from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFileDestination,
)

from . import outputs, viewshed
from .bundled import spelling, terrainguard
from .parameters import GROUND, LAYOUT, Parameter, define, of_job, options, spelled

# These reach the log of each run, and need not reach the message bar too.
warnings.filterwarnings("ignore", category=terrainguard.InputWarning)
logging.getLogger("terrainguard").addHandler(logging.NullHandler())


class Algorithm(QgsProcessingAlgorithm):
    ID: str
    TITLE: str
    HELP: str
    PARAMETERS: Sequence[Parameter]

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP

    def createInstance(self) -> Algorithm:
        return type(self)()

    def icon(self) -> Any:
        return self.provider().icon() if self.provider() else super().icon()

    def add_report(self, by_default: bool) -> None:
        self.addParameter(
            QgsProcessingParameterFileDestination(
                "REPORT", "Report", "HTML files (*.html)", optional=True, createByDefault=by_default
            )
        )

    def arguments(self, parameters: dict[str, Any], context: Any) -> dict[str, Any]:
        """What `solve` is given."""
        return options(self, self.PARAMETERS, parameters, context)

    def solve(self, **given: Any) -> terrainguard.Results[Any]:
        raise NotImplementedError

    def deliver(
        self, results: terrainguard.Results[Any], parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        raise NotImplementedError

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        said: set[str] = set()

        def progress(share: Any) -> bool:
            feedback.setProgress(95 * share)
            message = getattr(share, "message", "")
            if message and message not in said:
                said.add(message)
                feedback.setProgressText(message)
            # A siting that has a plan keeps it, and writes its layers.
            if message and feedback.isCanceled():
                share.stop()
                return True
            return not feedback.isCanceled()

        # One bad feature is reported by the library, and must not stop the others.
        checking = context.invalidGeometryCheck()
        context.setInvalidGeometryCheck(QgsFeatureRequest.InvalidGeometryCheck.GeometryNoCheck)
        usual_spelling = spelling.set(spelled)
        try:
            results = self.solve(**self.arguments(parameters, context), progress=progress)
            for read in getattr(results[0], "inputs", []) if results else []:
                (feedback.pushWarning if read.notable else feedback.pushInfo)(read.text)
            for message in dict.fromkeys(warning for result in results for warning in result.warnings):
                feedback.pushWarning(message)
            for result in results[:1]:
                for name, label in (("changes", "Changed"), ("assumptions", "Model")):
                    if getattr(result, name, ""):
                        feedback.pushInfo(f"{label}: {getattr(result, name)}")
            for skipped in results.skipped:
                feedback.pushWarning(f"Skipped line '{skipped.line}': {skipped.error}")
            delivered = self.deliver(results, parameters, context, feedback)
            report = self.parameterDefinition("REPORT") and self.parameterAsFileOutput(parameters, "REPORT", context)
            if report:
                results.save(report, "html")
                delivered["REPORT"] = report
        except terrainguard.Cancelled:
            return {}
        except (terrainguard.Error, OSError) as error:
            raise QgsProcessingException(str(error)) from error
        finally:
            spelling.reset(usual_spelling)
            context.setInvalidGeometryCheck(checking)
        feedback.setProgress(100)
        return delivered


class WatchingAlgorithm(Algorithm):
    LAYERS = (outputs.GUARDS, outputs.COVERAGE, outputs.BLIND, outputs.SIGHT_LINES)

    def initAlgorithm(self, config: Any = None) -> None:
        define(self, self.PARAMETERS)
        for layer in self.LAYERS:
            self.addParameter(layer.definition())
        self.add_report(by_default=False)
        for name, label in [
            ("COUNT", "Number of guards"),
            ("COST", "Total cost"),
            ("COVERED", "Least share of a line that is covered"),
        ]:
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def deliver(
        self, results: terrainguard.Results[Any], parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        for plan in results[:100]:
            among = f" among {plan.candidates} places" if plan.status != "checked" else ""
            feedback.pushInfo(f"{plan.line}: {plan.count} guards, {plan.status}{among}, {plan.covered:.1%} covered")
        if any(plan.blind for plan in results):
            feedback.pushWarning("Some stretches are blind. The layer of blind stretches says where and why.")
        if not any(guard.mast for plan in results for guard in plan.guards):
            feedback.pushInfo("These guards stand on the ground. For cameras on masts, set a mast height.")
        delivered: dict[str, Any] = {
            "COUNT": sum(plan.count for plan in results),
            "COST": sum(plan.cost for plan in results),
            "COVERED": min(plan.covered for plan in results),
        }
        for layer in self.LAYERS:
            delivered.update(layer.write(self, parameters, context, results))
        return delivered


class PlanAlgorithm(WatchingAlgorithm):
    ID, TITLE = "plan", "Plan guards along each line"
    PARAMETERS = (*GROUND, *of_job(ID))
    HELP = (
        "Finds the fewest cameras, lights or masts that keep all of each line in view, and proves that fewer cannot.\n"
        "Set the mast height first: without one, guards stand on the ground and very many are needed. By default every "
        "point must be seen from both sides, by one guard before it and another after it.\n"
        "Lines of sight run straight across the DEM, with the earth's curvature. What no guard can see is not an "
        "error: it is in the layer of blind stretches, with the reason.\n"
        "Sites and existing guards are points, or rows with a distance field, and may have mast and cost fields. Zones "
        "are polygons, or rows with from and to fields. Layers may be in any CRS; all lengths are ground metres."
    )

    def solve(self, **given: Any) -> terrainguard.Results[Any]:
        return terrainguard.plan_all(**given)


class CheckAlgorithm(WatchingAlgorithm):
    ID, TITLE = "check", "Check guards along each line"
    PARAMETERS = (*GROUND, LAYOUT, *of_job(ID))
    HELP = (
        "Reports what guards that you already have can see of each line: the blind stretches, the share that "
        "is covered, and the spare guards, which can all go without loss.\n"
        "Each guard is moved onto the line; one that is far from it is left out, with a warning in the log. A mast "
        "field gives each guard its own height. All lengths are ground metres."
    )

    def solve(self, **given: Any) -> terrainguard.Results[Any]:
        return terrainguard.check_all(guards=given.pop("layout"), **given)


class SitingAlgorithm(Algorithm):
    LAYERS: tuple[outputs.Output, ...] = (
        outputs.SITED_GUARDS,
        outputs.SITED_COVERAGE,
        outputs.BLIND,
        outputs.SIGHT_LINES,
        outputs.CAMERAS,
        outputs.CAMERA_VIEWS,
        outputs.HOPS,
        outputs.MARGINS,
        outputs.SEEN_POINTS,
        outputs.SEEN_AREAS,
        outputs.BILL,
    )
    OF_LINES = (outputs.SITED_COVERAGE, outputs.BLIND, outputs.SIGHT_LINES, outputs.MARGINS)

    def initAlgorithm(self, config: Any = None) -> None:
        define(self, self.PARAMETERS)
        for layer in self.LAYERS:
            self.addParameter(layer.definition())
        self.addParameter(viewshed.definition())
        self.add_report(by_default=True)
        for name, label in [
            ("COUNT", "Number of guards"),
            ("COST", "Total cost"),
            ("LOWER_BOUND", "No plan costs less"),
            ("COVERED", "Share that is covered"),
            ("CHECKED", "The same, with areas as they were checked"),
            ("COVERED_BOUND", "No plan within the budget covers more"),
            ("FIRM", "Mean of the shares that are covered with each margin"),
            ("FIRM_BOUND", "No plan within the budget is firmer"),
        ]:
            self.addOutput(QgsProcessingOutputNumber(name, label))

    @staticmethod
    def as_results(siting: terrainguard.Siting) -> terrainguard.Results[Any]:
        results: terrainguard.Results[Any] = terrainguard.Results([siting])
        results.skipped = siting.skipped
        return results

    def deliver(
        self, results: terrainguard.Results[Any], parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        (siting,) = results
        among = f" among {siting.candidates} places, bound {siting.lower_bound:.13g}" * (siting.status != "checked")
        feedback.pushInfo(f"{siting.count} guards, {siting.status}{among}, {siting.checked:.1%} covered")
        seen = siting.seen
        feedback.pushInfo(f"{seen.once:.1%} is seen by one guard, {seen.twice:.1%} by two, and {seen.more:.1%} by more")
        spare = ", ".join(f"{own.covered:.1%} with {own.margin:g} m" for own in siting.margins[1:])
        feedback.pushInfo(f"{siting.firm:.1%} firm: it covers {spare} to spare")
        for point in siting.curve:
            if point.firm is None:
                buys = f"covers {point.covered:.1%}, of at most {point.covered_bound:.1%}"
            else:
                buys = f"is {point.firm:.1%} firm, of at most {point.firm_bound:.1%}"
            feedback.pushInfo(f"A budget of {point.cost:.13g} {buys}")
        if any(line.blind for line in siting.lines):
            feedback.pushWarning("Some stretches are blind. The layer of blind stretches says where and why.")
        if siting.points:
            covered = sum(point.reason is None for point in siting.points)
            feedback.pushInfo(f"{covered} of {len(siting.points)} points are covered. Their layer says why any is not.")
        if siting.areas:
            size, shares = sum(area.counted for area in siting.areas) / 1e6, siting.shares
            sampled = f"{shares.areas:.1%} at the samples"
            feedback.pushInfo(f"{shares.areas_checked:.1%} of {size:.4g} km² is covered when checked, and {sampled}")
        totals = ("count", "cost", "lower_bound", "covered", "checked", "covered_bound", "firm", "firm_bound")
        delivered: dict[str, Any] = {name.upper(): getattr(siting, name) for name in totals}
        # Guards list their cameras' tilts only where those are more than bearings.
        has_lenses = "tilts" in siting._table("guards")["fields"]
        is_made: dict[str, Any] = {layer.name: siting.lines for layer in self.OF_LINES}
        is_made[outputs.CAMERAS.name] = outputs.has(siting, "FOV") or has_lenses
        is_made[outputs.CAMERA_VIEWS.name] = has_lenses
        for layer in self.LAYERS:
            if is_made.get(layer.name, True):
                delivered.update(layer.write(self, parameters, context, results))
        return {**delivered, **viewshed.write(self, siting, parameters, context, feedback)}


class SiteAlgorithm(SitingAlgorithm):
    ID, TITLE = "site", "Site masts for a network"
    LAYERS = (*SitingAlgorithm.LAYERS, outputs.ALTERNATIVES, outputs.CURVE)
    PARAMETERS = (*GROUND, *of_job(ID))
    HELP = (
        "Finds the fewest cameras, lights or masts that keep lines, points and areas in view; give any of the three. "
        "A mast may stand in the areas or within the corridor, or on the sites that you list.\n"
        "It needs a mast height and a range. By default a line must be seen from both sides, by one guard "
        "behind a traveller there and by another ahead.\n"
        "There is always a complete plan. The log says whether it is proven to be the cheapest, and else how much "
        "cheaper one could be. What no guard can see is in the layer of blind stretches, with the reason.\n"
        "With a budget it covers as much as it can instead. The curve says what other budgets would cover. "
        "With a margin it prefers lines of sight that have room to spare for the DEM's errors. "
        "With a price list, or a field of view, it aims cameras. With a longest hop it connects the masts by radio.\n"
        "To plan again, give the layer of guards as those of an earlier plan, and name any that are rejected. "
        "The layer brings its job, so set only what is to change.\n"
        "Layers may be in any CRS; all lengths are ground metres."
    )

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        wanted = {"CURVE": True} if parameters.get(outputs.CURVE.name) else {}
        return super().processAlgorithm({**parameters, **wanted}, context, feedback)

    def solve(self, **given: Any) -> terrainguard.Results[Any]:
        return self.as_results(terrainguard.site(**given))


class AssessAlgorithm(SitingAlgorithm):
    ID, TITLE = "assess", "Assess masts where they stand"
    PARAMETERS = (*GROUND, LAYOUT, *of_job(ID))
    HELP = (
        "Reports what guards that you already have can see of lines, points and areas: what is blind, the share that "
        "is covered, and the spare guards, which can all go without loss.\n"
        "The guards of a plan bring their job, so set only what is to change.\n"
        "No guard is moved, however far it is from a line. A mast field gives each its own height. Fields named "
        "azimuth, tilt, fov, vertical_fov and range describe its cameras."
    )

    def solve(self, **given: Any) -> terrainguard.Results[Any]:
        return self.as_results(terrainguard.assess(guards=given.pop("layout"), **given))


class ViewshedAlgorithm(Algorithm):
    ID, TITLE = "viewshed", "Viewshed"
    PARAMETERS = (GROUND[0], LAYOUT, *of_job(ID))
    HELP = (
        "Finds how many guards see each cell of the DEM, by an exact line of sight to the centre of each.\n"
        "With the least height, each cell has instead the least height above the ground at which some guard sees it.\n"
        "With the loss and a frequency, it has the least path loss from any guard, in dB.\n"
        "The guards of a plan bring their job, so set only what is to change. A mast field gives each guard its own "
        "height. All lengths are ground metres."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        define(self, self.PARAMETERS)
        self.addParameter(viewshed.definition(optional=False))
        self.addOutput(QgsProcessingOutputNumber("SEEN_CELLS", "Number of cells that are seen"))

    def solve(self, **given: Any) -> terrainguard.Results[Any]:
        return terrainguard.Results([terrainguard.viewshed(guards=given.pop("layout"), **given)])

    def deliver(
        self, results: terrainguard.Results[Any], parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        (found,) = results
        feedback.pushInfo(f"{found.guards} guards see {found.seen_cells} cells")
        return {"SEEN_CELLS": found.seen_cells, **viewshed.write(self, found, parameters, context, feedback)}


class LinkAlgorithm(Algorithm):
    ID, TITLE = "link", "Judge radio hops"
    PARAMETERS = (*GROUND, *of_job(ID))
    HELP = (
        "Judges one radio hop for each line, straight from a mast on its first point to a mast on its last: whether it "
        "keeps its Fresnel zone clear of the ground, buildings and trees, and how tall the far mast must be.\n"
        "Without a frequency, only the line of sight is judged. With one, each hop also has its path loss, by ITU-R "
        "P.1812. All lengths are ground metres."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        define(self, self.PARAMETERS)
        self.addParameter(outputs.LINKS.definition())
        self.add_report(by_default=False)

    def solve(self, **given: Any) -> terrainguard.Results[Any]:
        return terrainguard.link_all(**given)

    def deliver(
        self, results: terrainguard.Results[Any], parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        is_sight_alone = any(link.least_ratio is None for link in results)
        state = "in sight (with no frequency, the Fresnel zone is not judged)" if is_sight_alone else "clear"
        passed = sum(link.clear for link in results)
        if margins := [link.fade_margin for link in results if link.fade_margin is not None]:
            state, passed = "within their limit", sum(margin >= 0 for margin in margins)
        feedback.pushInfo(f"{passed} of {len(results)} hops are {state}")
        return outputs.LINKS.write(self, parameters, context, results)


class ProfileAlgorithm(Algorithm):
    ID, TITLE = "profile", "Extract profiles"
    PARAMETERS = (*GROUND, *of_job(ID))
    HELP = (
        "Gives a point for each sample of the ground along each line, with its distance and its elevation in metres.\n"
        "Distances are on the ellipsoid, whatever the CRS, and the surface is bilinear. Without a spacing, samples "
        "fall on each vertex and wherever the line crosses a row or column of cell centres. A void has no elevation."
    )

    def initAlgorithm(self, config: Any = None) -> None:
        define(self, self.PARAMETERS)
        self.addParameter(outputs.SAMPLES.definition())

    def solve(self, **given: Any) -> terrainguard.Results[Any]:
        return terrainguard.profile_all(**given)

    def deliver(
        self, results: terrainguard.Results[Any], parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        return outputs.SAMPLES.write(self, parameters, context, results)
