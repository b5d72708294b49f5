import { projectionOf } from "../src/crs/conversion.js";
import type { Crs } from "../src/crs/model.js";
import { UsageError } from "../src/features/errors.js";
import { builtInStage, type Apply } from "../src/features/stage.js";
import { requireFields, withAddedFields } from "../src/formats/known-fields.js";
import { openGround } from "../src/ground/ground.js";
import {
  describeHeights,
  groundCrs,
  heightFiles,
  heightOptionsShape,
  planGroundHeights,
  type HeightOptions,
} from "../src/ground/height-options.js";
import { warnIfMisread } from "./ground-distance/misreading.js";
import {
  CONVERTED_DECIMALS,
  DEFAULT_QUANTITIES,
  QUANTITIES,
  QUANTITY_NAMES,
  type Conversion,
  type Params,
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
    const { crs } = params;
    const { Survey } = await import("./ground-distance/survey.js");
    const projection = crs.kind === "projected" ? await projectionOf(crs) : undefined;
    const survey = new Survey(params, await openGround(crs, params.heights, params.areaCheck), projection);
    return (batch, ledger) => {
      survey.apply(batch, ledger);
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
