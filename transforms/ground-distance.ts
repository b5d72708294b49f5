import { projectionOf } from "../src/crs/conversion.js";
import type { Crs } from "../src/crs/model.js";
import { setField, valueOf, type Batch } from "../src/features/batch.js";
import { valueAt } from "../src/features/columns.js";
import { UsageError, type Problem } from "../src/features/errors.js";
import { LINE_STRING, arcsIn, firstVertex, type Geometries } from "../src/features/geometries.js";
import { surelyLacks } from "../src/features/read-columns.js";
import { builtInStage, type Apply } from "../src/features/stage.js";
import { valueNumber, valueText, type DecimalMark } from "../src/features/values.js";
import { requireFields, withAddedFields } from "../src/formats/known-fields.js";
import { roundedOrNull } from "../src/geodesy/ground/factors.js";
import { openGround } from "../src/ground/ground.js";
import {
  describeHeights,
  groundCrs,
  heightFiles,
  heightOptionsShape,
  planGroundHeights,
  type HeightOptions,
  type GroundHeightPlan,
} from "../src/ground/height-options.js";
import type { Measure } from "../src/ground/measure.js";
import { measureArcs } from "./ground-distance/arcs.js";
import { warnIfMisread } from "./ground-distance/misreading.js";
import {
  DEFAULT_QUANTITIES,
  QUANTITIES,
  QUANTITY_NAMES,
  type Findings,
  type QuantityName,
} from "./ground-distance/quantities.js";

interface ConversionOption {
  readonly field: string;
  readonly as?: string;
}

interface Options extends HeightOptions {
  readonly fields?: readonly QuantityName[] | Partial<Record<QuantityName, string>>;
  readonly toGrid?: ConversionOption;
  readonly toGround?: ConversionOption;
}

interface Conversion extends Required<ConversionOption> {
  readonly to: "grid" | "ground";
}

interface Params {
  readonly crs: Crs;
  readonly heights: GroundHeightPlan | null;
  readonly areaCheck?: boolean;
  /** Each wanted quantity, with the name of its field. */
  readonly fields: readonly (readonly [QuantityName, string])[];
  readonly conversions: readonly Conversion[];
  readonly decimalMark?: DecimalMark;
}

const CONVERTED_DECIMALS = 4;

export const stage = builtInStage<Options, Params>({
  name: "ground-distance",
  summary: "Add lengths and areas in the grid, on the ellipsoid and on the ground, and the factors between them.",
  curves: "keeps",

  options(zod) {
    const quantity = zod.enum(QUANTITY_NAMES);
    const conversion = zod.strictObject({
      field: zod.string().min(1).describe("The field of distances, in any unit."),
      as: zod.string().min(1).optional().describe("The field for the result. Default: FIELD_grid or FIELD_ground."),
    });
    return zod.strictObject({
      ...heightOptionsShape(zod),
      fields: zod
        .union([zod.array(quantity), zod.partialRecord(quantity, zod.string().min(1))])
        .optional()
        .describe(
          "The fields to add: a list, or a map to names of your own. Default: lengths, areas, combined_factor.",
        ),
      toGrid: conversion.optional().describe("Converts a field of measured ground distances to grid distances."),
      toGround: conversion.optional().describe("Converts a field of grid distances to ground distances."),
    });
  },

  async plan(options, context) {
    const { layer } = context;
    const crs = groundCrs(layer);
    const fields = wantedFields(options.fields ?? DEFAULT_QUANTITIES);
    const conversions = plannedConversions(options, crs);
    await requireFields(
      conversions.map(({ field }) => field),
      context,
    );
    const needing = (need: "grid" | "height") => fields.filter(([name]) => QUANTITIES[name].needs.includes(need));
    const heights =
      needing("height").length + conversions.length > 0 ? await planGroundHeights(options, context) : null;
    await openGround(crs, heights);
    await warnIfMisread(crs, options, context);
    if (heights) context.say(`Ground lengths: ${describeHeights(heights)}.`);
    if (crs.kind === "geographic" && needing("grid").length > 0) {
      const names = needing("grid").map(([, name]) => name);
      context.say(`A geographic CRS has no grid, so these stay empty: ${names.join(", ")}.`);
    }
    if (crs.kind === "projected" && !(await projectionOf(crs)).conformal) {
      context.warn(
        "not-conformal",
        `In ${crs.name} the scale depends on the direction: the factor of a line holds along that line only, and ` +
          "that of a point is the root of the area scale.",
      );
    }
    const added = [
      ...fields.map(([quantity, name]) => ({ name, type: "real" as const, decimals: QUANTITIES[quantity].decimals })),
      ...conversions.map(({ as }) => ({ name: as, type: "real" as const, decimals: CONVERTED_DECIMALS })),
    ];
    requireDistinct(added.map(({ name }) => name));
    return {
      layer: await withAddedFields(layer, added, context),
      params: { crs, heights, areaCheck: options.areaCheck, fields, conversions, decimalMark: layer.decimalMark },
      files: heightFiles(heights),
    };
  },

  async start(params): Promise<Apply> {
    const { crs, fields } = params;
    const ground = await openGround(crs, params.heights, params.areaCheck);
    const { Measure } = await import("../src/ground/measure.js");
    const projection = crs.kind === "projected" ? await projectionOf(crs) : undefined;
    const [measure, coarse] = [new Measure(crs, projection), new Measure(crs, projection)];
    const findings: Findings = { measure, convergence: NaN, directions: undefined };
    const needsAngles = fields.some(([name]) => QUANTITIES[name].needs.includes("angles"));
    const columns = fields.map(([quantity, name]) => ({ name, quantity: QUANTITIES[quantity] }));
    const names = fields.map(([, name]) => name);

    return (batch, ledger) => {
      const { geometries } = batch;
      const nulls = (): Float64Array => new Float64Array(geometries.count).fill(NaN);
      const [converted, measured] = [params.conversions.map(nulls), columns.map(nulls)];
      const mayReplace = !surelyLacks(batch, names);
      ground.locate(batch);
      for (let feature = 0; feature < geometries.count; feature++) {
        const isEmpty = firstVertex(geometries, feature) === firstVertex(geometries, feature + 1);
        let problem = ground.misplaced(batch, feature, ledger) ?? ground.lift(batch, feature);
        if (!problem && !isEmpty) {
          if (geometries.curves && arcsIn(geometries, feature))
            problem = measureArcs(batch, feature, ground, measure, coarse);
          else measure.take(geometries, ground.vertices, feature);
          if (needsAngles) findAngles(findings, geometries, ground.vertices, feature);
        }
        problem ??= convertDistances(params, batch, feature, isEmpty ? undefined : measure, converted);
        if (problem) {
          ledger.reject(batch.rows[feature], problem);
          continue;
        }
        for (let column = 0; column < columns.length; column++) {
          const { name, quantity } = columns[column];
          if (mayReplace && valueOf(batch, feature, name) !== undefined) {
            ledger.warn("field-replaced", `The field "${name}" was replaced. To keep it, choose a name in "fields".`);
          }
          if (!isEmpty) measured[column][feature] = roundedOrNull(quantity.of(findings), quantity.decimals) ?? NaN;
        }
      }
      params.conversions.forEach(({ as }, column) => setField(batch, as, converted[column]));
      columns.forEach(({ name }, column) => setField(batch, name, measured[column]));
      return undefined;
    };
  },
});

function wantedFields(fields: NonNullable<Options["fields"]>): Params["fields"] {
  if (!Array.isArray(fields)) return Object.entries(fields) as [QuantityName, string][];
  return (fields as readonly QuantityName[]).map((name) => [name, name]);
}

function plannedConversions({ toGrid, toGround }: Options, crs: Crs): Conversion[] {
  return [["grid", toGrid] as const, ["ground", toGround] as const].flatMap(([to, option]) => {
    if (!option) return [];
    if (crs.kind !== "projected") {
      throw new UsageError({
        code: "unsuitable-crs",
        reason: `${crs.name} is geographic, so it has no grid distances to convert to or from.`,
        remedy: 'Put a "project" stage with the grid\'s CRS before this one.',
      });
    }
    return { to, field: option.field, as: option.as ?? `${option.field}_${to}` };
  });
}

function requireDistinct(names: readonly string[]): void {
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated === undefined) return;
  throw new UsageError({
    code: "duplicate-field",
    reason: `Two results would go to the field "${repeated}".`,
    remedy: 'Give each a name of its own in "fields" and "as".',
  });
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
