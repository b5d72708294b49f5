import type { z } from "zod";
import { UsageError } from "../src/features/errors.js";
import { GEOMETRY_NAMES, type Extent } from "../src/features/geometries.js";
import { withRowsMoved, type Layer } from "../src/features/layer.js";
import { builtInStage, type Stage, type Zod } from "../src/features/stage.js";
import type { DecimalMark } from "../src/features/values.js";
import { meetsBox } from "../src/geometry/meets-box.js";
import { compileConditions, conditionsSchema, type Conditions, type FeatureTest } from "./filter/conditions.js";
import type { FilterExpression } from "./filter/expression.js";
import { requireFields } from "../src/formats/known-fields.js";

function options(zod: Zod) {
  const conditions = conditionsSchema(zod);
  return zod
    .strictObject({
      where: zod
        .union([conditions, zod.string()])
        .describe("Conditions by field, all of which must hold, or an expression."),
      any: zod.array(conditions).min(1).describe("Sets of conditions, of which at least one must hold."),
      not: conditions.describe("Conditions that leave a feature out when they all hold."),
      bbox: zod
        .array(zod.number())
        .length(4)
        .describe("Least x, least y, greatest x, greatest y, in the CRS at this stage."),
      geometry: zod.array(zod.enum(GEOMETRY_NAMES)).min(1).describe("The geometry types to keep; None is no geometry."),
    })
    .partial();
}

type Options = z.infer<ReturnType<typeof options>>;
type Params = Omit<Options, "bbox" | "where"> & {
  readonly where?: Conditions;
  readonly expression?: FilterExpression;
  readonly boxes?: Extent[];
  readonly decimalMark: DecimalMark;
};

// The annotation keeps jsep out of the published types: its own do not compile as an ES module.
export const stage: Stage<Options> = builtInStage<Options, Params>({
  name: "filter",
  summary: "Keep the features that meet conditions on attributes, a bounding box or geometry types.",
  curves: "inspects",
  options,

  async plan({ bbox, where: given, ...rest }, context) {
    const { layer } = context;
    const where = typeof given === "string" ? undefined : given;
    const expression =
      typeof given === "string" ? await (await import("./filter/expression.js")).planFilter(given, context) : undefined;
    const fields = [where, rest.not, ...(rest.any ?? [])].flatMap((conditions) => Object.keys(conditions ?? {}));
    if (fields.length === 0 && !expression && !bbox && !rest.geometry) {
      throw new UsageError({
        code: "bad-filter",
        reason: "There is no condition.",
        remedy: "Give `where`, `any`, `not`, `bbox` or `geometry`.",
      });
    }
    await requireFields(fields, context);
    return {
      layer: withRowsMoved(layer),
      params: {
        ...rest,
        where,
        expression,
        boxes: bbox && boxesOf(bbox, layer),
        decimalMark: layer.decimalMark ?? ".",
      },
      conclude(ranges) {
        if (ranges.get("kept")?.max !== 0) return undefined;
        const hint = bbox
          ? " The bbox is in the CRS that the features have at this stage, easting or longitude first."
          : "";
        context.warn("all-filtered", `No feature passed the filter.${hint}`);
        return undefined;
      },
    };
  },

  async start(params) {
    const tests = testsOf(params);
    if (params.expression) tests.push((await import("./filter/expression.js")).startFilter(params.expression));
    return (batch, ledger) => {
      let kept = 0;
      for (let feature = 0; feature < batch.rows.length; feature++) {
        if (tests.every((test) => test(batch, feature, ledger))) kept++;
        else ledger.filter(batch.rows[feature]);
      }
      if (batch.rows.length > 0) ledger.observe("kept", kept);
      return undefined;
    };
  },
});

/** Two boxes where one spans the antimeridian. */
function boxesOf([west, south, east, north]: readonly number[], { crs }: Layer): Extent[] {
  if (south <= north && west <= east) return [[west, south, east, north]];
  if (south <= north && crs?.kind === "geographic") {
    return [
      [west, south, 360 + east, north],
      [west - 360, south, east, north],
    ];
  }
  throw new UsageError({
    code: "bad-filter",
    reason: "A least value of `bbox` is above its greatest.",
    remedy: "Give least x, least y, greatest x, greatest y.",
  });
}

function testsOf({ where, any, not, boxes, geometry, decimalMark }: Params): FeatureTest[] {
  const alternatives = any?.map((conditions) => compileConditions(conditions, decimalMark));
  const excluded = not && Object.keys(not).length > 0 ? compileConditions(not, decimalMark) : undefined;
  const tests: (FeatureTest | undefined)[] = [
    geometry && (({ geometries }, feature) => geometry.includes(GEOMETRY_NAMES[geometries.types[feature]])),
    boxes && (({ geometries }, feature) => boxes.some((box) => meetsBox(geometries, feature, box))),
    where && compileConditions(where, decimalMark),
    alternatives && ((batch, feature, ledger) => alternatives.some((test) => test(batch, feature, ledger))),
    excluded && ((batch, feature, ledger) => !excluded(batch, feature, ledger)),
  ];
  return tests.filter((test) => test !== undefined);
}
