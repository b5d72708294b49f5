// Measures the features of each batch, and sets their fields.
import { setField, valueOf, type Batch } from "../../src/features/batch.js";
import { valueAt } from "../../src/features/columns.js";
import type { Problem } from "../../src/features/errors.js";
import { LINE_STRING, arcsIn, firstVertex, type Geometries } from "../../src/features/geometries.js";
import type { Ledger } from "../../src/features/ledger.js";
import { surelyLacks } from "../../src/features/read-columns.js";
import { valueNumber, valueText } from "../../src/features/values.js";
import { rounded, roundedOrNull } from "../../src/geodesy/ground/factors.js";
import type { Projection } from "../../src/geodesy/projections/definition.js";
import type { Ground } from "../../src/ground/ground.js";
import { Measure } from "../../src/ground/measure.js";
import { measureArcs } from "./arcs.js";
import { CONVERTED_DECIMALS, QUANTITIES, type Findings, type Params, type Quantity } from "./quantities.js";

export class Survey {
  private readonly findings: Findings;
  private readonly coarse: Measure;
  private readonly quantities: readonly Quantity[];
  private readonly needsAngles: boolean;
  /** The batch's columns: one for each quantity, and one for each conversion. */
  private readonly measured: Float64Array[] = [];
  private readonly converted: Float64Array[] = [];

  constructor(
    private readonly params: Params,
    private readonly ground: Ground,
    projection: Projection | undefined,
  ) {
    this.findings = { measure: new Measure(params.crs, projection), convergence: NaN, directions: undefined };
    this.coarse = new Measure(params.crs, projection);
    this.quantities = params.fields.map(([quantity]) => QUANTITIES[quantity]);
    this.needsAngles = this.quantities.some(({ needs }) => needs.includes("angles"));
  }

  apply(batch: Batch, ledger: Ledger): void {
    const { measured, converted } = this;
    const { fields, conversions } = this.params;
    const names = fields.map(([, name]) => name);
    for (const column of fields.keys()) measured[column] = new Float64Array(batch.rows.length).fill(NaN);
    for (const column of conversions.keys()) converted[column] = new Float64Array(batch.rows.length).fill(NaN);
    this.ground.locate(batch);
    this.measureAll(batch, ledger);
    if (!surelyLacks(batch, names)) warnOfReplaced(batch, names, ledger);
    conversions.forEach(({ as }, column) => setField(batch, as, converted[column]));
    names.forEach((name, column) =>
      setField(batch, name, roundAll(measured[column], this.quantities[column].decimals)),
    );
  }

  private measureAll(batch: Batch, ledger: Ledger): void {
    for (let feature = 0; feature < batch.rows.length; feature++) {
      const problem = this.measure(batch, feature, ledger);
      if (problem) ledger.reject(batch.rows[feature], problem);
    }
  }

  private measure(batch: Batch, feature: number, ledger: Ledger): Problem | undefined {
    const { ground, findings, quantities, measured, params } = this;
    const { measure } = findings;
    const { geometries } = batch;
    const isEmpty = firstVertex(geometries, feature) === firstVertex(geometries, feature + 1);
    let problem = ground.misplaced(batch, feature, ledger) ?? ground.lift(batch, feature);
    if (!problem && !isEmpty) {
      if (geometries.curves && arcsIn(geometries, feature))
        problem = measureArcs(batch, feature, ground, measure, this.coarse);
      else measure.take(geometries, ground.vertices, feature);
      if (this.needsAngles) findAngles(findings, geometries, ground.vertices, feature);
      for (let column = 0; column < quantities.length; column++)
        measured[column][feature] = quantities[column].of(findings);
    }
    if (problem || params.conversions.length === 0) return problem;
    return convertDistances(params, batch, feature, isEmpty ? undefined : measure, this.converted);
  }
}

/** In place. What is not finite becomes NaN. */
function roundAll(values: Float64Array, decimals: number): Float64Array {
  for (let k = 0; k < values.length; k++) values[k] = Number.isFinite(values[k]) ? rounded(values[k], decimals) : NaN;
  return values;
}

function warnOfReplaced(batch: Batch, names: readonly string[], ledger: Ledger): void {
  for (let feature = 0; feature < batch.rows.length; feature++) {
    if (ledger.rejected.has(batch.rows[feature])) continue;
    for (const name of names) {
      if (valueOf(batch, feature, name) === undefined) continue;
      ledger.warn("field-replaced", `The field "${name}" was replaced. To keep it, choose a name in "fields".`);
    }
  }
}

/** The convergence at the first vertex and, for a feature made of lines, the directions from there to its last. */
function findAngles(findings: Findings, geometries: Geometries, vertices: Float64Array, feature: number): void {
  const { measure } = findings;
  const { featureParts, partTypes, xy } = geometries;
  const first = firstVertex(geometries, feature);
  const last = firstVertex(geometries, feature + 1) - 1;
  const isLine = partTypes.subarray(featureParts[feature], featureParts[feature + 1]).every((t) => t === LINE_STRING);
  findings.convergence = measure.convergence(vertices, first);
  findings.directions = isLine ? measure.directions(xy, vertices, first, last) : undefined;
}

/** `converted` has a column for each conversion. The second may read the result of the first. */
function convertDistances(
  params: Params,
  batch: Batch,
  feature: number,
  measure: Measure | undefined,
  converted: readonly Float64Array[],
): Problem | undefined {
  const factor = measure ? measure.gridScale * measure.heightFactor : NaN;
  for (const [column, { field, to }] of params.conversions.entries()) {
    const isChained = column > 0 && field === params.conversions[0].as;
    const value = isChained ? valueAt(converted[0], feature) : valueOf(batch, feature, field);
    const distance = valueNumber(value, params.decimalMark);
    if (value === undefined || (Number.isNaN(distance) && valueText(value).trim() !== "")) {
      return {
        code: "bad-distance",
        reason: `Field "${field}" is ${value === undefined ? "absent" : `"${valueText(value)}", not a number`}.`,
        remedy: "Correct the distance, or leave it empty.",
      };
    }
    converted[column][feature] =
      roundedOrNull(to === "grid" ? distance * factor : distance / factor, CONVERTED_DECIMALS) ?? NaN;
  }
  return undefined;
}
