// Operations in words, for summaries, reports and `explain`.
import { basename } from "node:path";
import type { OperationReport } from "../../features/stage.js";
import type { HelmertParameters, HelmertTerms } from "../../geodesy/datums/index.js";
import type { GeodeticDatum } from "../model.js";
import { datumOfId, geographicCrsOf } from "../registry/registry.js";
import { routeAccuracy, gridsOf, stepsOf, type Leg, type Step } from "./model.js";

const NO_SHIFT = "No change of datum";

/** "ETRS89", where the datum's own name is a line long. */
export function datumLabel(datum: GeodeticDatum | string): string {
  const own = typeof datum === "string" ? datumOfId(datum) : datum;
  return own.id === undefined ? own.name : geographicCrsOf({ datum: own }).name;
}

/** A route as one operation: the codes of its legs joined by " + ". */
export function reportOf(legs: readonly Leg[]): OperationReport {
  const names = legs.map(({ operation, inverse }) => (inverse ? `Inverse of ${operation.name}` : operation.name));
  const grids = [...new Set(gridsOf(stepsOf(legs)).flatMap(({ path }) => path ?? []))];
  return {
    code: legs.flatMap(({ operation }) => operation.code ?? []).join(" + ") || null,
    name: names.join(" + ") || NO_SHIFT,
    accuracy: routeAccuracy(legs),
    ...(grids.length > 0 && { grids }),
  };
}

export function accuracyText(accuracy: number | null): string {
  return accuracy === null ? "accuracy unknown" : `accuracy ${accuracy} m`;
}

export function distanceText(metres: number): string {
  return `${metres.toFixed(metres < 0.1 ? 3 : metres < 10 ? 2 : 0)} m`;
}

export function operationText({ code, name, accuracy, grids = [] }: OperationReport): string {
  const files = grids.map((path) => `, grid ${basename(path)}`).join("");
  return `${code === null ? "" : `${code} `}${name}, ${accuracyText(accuracy)}${files}`;
}

export function routeText(legs: readonly Leg[]): string {
  return operationText(reportOf(legs));
}

/** Each grid under all its names. */
export function fileNamesText(grids: readonly (readonly string[])[]): string {
  return [...new Set(grids.map((names) => names.join(" or ")))].join(", and ");
}

function termsText({ translation, rotation, scale }: HelmertTerms): string {
  const list = (values: readonly number[]): string => values.map((value) => Number(value.toPrecision(10))).join(", ");
  const terms = [
    translation && `translation ${list(translation)} m`,
    rotation && `rotation ${list(rotation)}"`,
    scale && `scale ${list([scale])} ppm`,
  ];
  return terms.filter(Boolean).join("; ") || "no parameters but the ellipsoids";
}

function helmertText(parameters: HelmertParameters): string {
  const { convention, pivot, rates, referenceEpoch } = parameters;
  return [
    `${pivot ? "Molodensky-Badekas" : "Helmert"}${convention ? ` (${convention}${parameters.fullRotation ? ", full matrix" : ""})` : ""}: ${termsText(parameters)}`,
    pivot && `pivot ${pivot.join(", ")} m`,
    rates && `each year from ${referenceEpoch}: ${termsText(rates)}`,
  ]
    .filter(Boolean)
    .join("; ");
}

function forwardText(step: Step): string {
  switch (step.kind) {
    case "helmert":
      return helmertText(step.parameters);
    case "molodensky":
      return `${step.abridged ? "Abridged" : "Standard"} Molodensky: translation ${step.translation.join(", ")} m`;
    case "offset":
      return `Offsets: longitude ${step.offsets.longitude ?? 0}", latitude ${step.offsets.latitude ?? 0}"`;
    case "north-sea-polynomial":
      return "North Sea polynomial of degree 4, ED50 to ED87";
    case "grid":
      return `Grid shift: ${step.path ?? step.names[0]}`;
    case "height-grid":
      return `${step.inverse ? "Subtract" : "Add"} the height in the grid ${step.path ?? step.names[0]}`;
    case "plane-affine":
      return `Affine from ${step.systems.join(" to ")}: translation ${step.translation.join(", ")}; matrix ${step.matrix.flat().join(", ")}`;
    case "projected-grid":
      return `Grid shift from ${step.systems.join(" to ")}: ${step.path ?? step.names[0]}`;
    case "triangulation":
      return `Triangulated shift ${step.onlyHeight ? "of heights" : `from ${step.systems.join(" to ")}`}: ${step.path ?? step.names[0]}`;
    case "translation-grid":
      return `Geocentric translations: ${step.path ?? step.names[0]}`;
    case "velocity-grid": {
      const span = "years" in step.span ? `over ${step.span.years} years` : `since ${step.span.since}`;
      return `${step.onlyHeight ? "Vertical motion" : "Motion"} ${span}: ${step.path ?? step.names[0]}`;
    }
    case "deformation-model":
      return `Deformation model: ${step.path ?? step.names[0]}`;
    case "height-plane":
      return `Height offset ${step.offset} m, slope ${step.slope[0]}" east and ${step.slope[1]}" north`;
    case "split":
      return `North of ${step.latitude}°: ${step.north.map(stepText).join(", then ")}. South of it: ${step.south.map(stepText).join(", then ")}`;
  }
}

export function stepText(step: Step): string {
  return `${step.inverse && step.kind !== "height-grid" ? "Inverse of " : ""}${forwardText(step)}`;
}
