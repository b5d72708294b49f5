import { basename } from "node:path";
import { sameCrs } from "../src/crs/compare.js";
import { METRE, type Crs } from "../src/crs/model.js";
import { parseCrs } from "../src/crs/parse.js";
import { compoundCrs, horizontalCrsOf, identify, verticalCrsByCode } from "../src/crs/registry/registry.js";
import { UsageError } from "../src/features/errors.js";
import { builtInStage, type PlanContext } from "../src/features/stage.js";
import { startReprojection, type ReprojectParams } from "./reproject/apply.js";
import { checkShape, limitShape, textOrNumber, type ReprojectOptions } from "./reproject/options.js";
import { planReprojection } from "./reproject/plan.js";
import { sourceOf } from "./reproject/systems.js";

export interface HeightStageOptions extends Pick<
  ReprojectOptions,
  "to" | "geoid" | "heightGrid" | "heightGridInverse" | "accuracy" | "areaCheck" | "checkpoints"
> {
  /** What Z is, where the CRS does not say. */
  readonly from?: string | number;
  /** Another name for `geoid`. */
  readonly grid?: string;
}

const HEIGHTS = 'a vertical CRS such as EPSG:7837, "ellipsoidal", or "orthometric" or "normal" with a geoid file';

function misuse(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-heights", reason, remedy });
}

/** The horizontal part of `crs` with the heights that `text` names. */
function withHeights(crs: Crs, text: string, geoid: string | undefined, context: PlanContext): Crs {
  const flat = horizontalCrsOf(crs);
  if (/^ellipsoid(al)?$/i.test(text)) {
    const { id: _id, ...rest } = flat;
    return crs.ellipsoidalHeight ? crs : identify({ ...rest, ellipsoidalHeight: METRE });
  }
  if (/^(orthometric|normal)$/i.test(text)) {
    if (geoid === undefined) throw misuse(`"${text}" does not say which geoid.`, `Give ${HEIGHTS}.`);
    const name = `${basename(geoid).replace(/\.\w+$/, "")} height`;
    return compoundCrs(flat, { name, datum: { name }, unit: METRE, direction: "up" });
  }
  const vertical = verticalCrsByCode(text);
  if (vertical) return compoundCrs(flat, vertical);
  const whole = parseCrs(text, context);
  if ((whole.vertical ?? whole.ellipsoidalHeight) && sameCrs(horizontalCrsOf(whole), flat)) return whole;
  throw misuse(
    `${text} is not a system of heights for ${flat.name}.`,
    `Give ${HEIGHTS}; reproject changes positions too.`,
  );
}

export const stage = builtInStage<HeightStageOptions, ReprojectParams>({
  name: "height",
  summary: "Convert Z between ellipsoidal and gravity-related heights, through a geoid grid.",
  curves: "moves",
  suitsDocuments: () => true,
  options: (zod) =>
    zod.strictObject({
      to: textOrNumber(zod).describe(`The heights to give: ${HEIGHTS}.`),
      from: textOrNumber(zod).optional().describe("What Z is, where the CRS does not say; in the same forms."),
      grid: zod.string().optional().describe("Another name for geoid."),
      ...limitShape(zod),
      ...checkShape(zod),
    }),
  async plan({ to, from, grid, ...options }, context) {
    const geoid = options.geoid ?? grid;
    const crs = await sourceOf(context);
    if (crs.kind === "geocentric") throw misuse("Geocentric coordinates have no height.", "Reproject them first.");
    const source = from === undefined ? crs : withHeights(crs, String(from), geoid, context);
    const target = withHeights(crs, String(to), geoid, context);
    if (from !== undefined && (crs.vertical ?? crs.ellipsoidalHeight) && !sameCrs(crs, source)) {
      context.warn("crs-disagreement", `"from" overrides the heights of ${crs.name}.`);
    }
    if (!source.vertical && !source.ellipsoidalHeight && !target.vertical) {
      throw misuse(`${crs.name} does not say what Z is.`, `Set "from" to ${HEIGHTS}.`);
    }
    return planReprojection(source, target, { ...options, geoid }, context);
  },
  start: startReprojection,
});
