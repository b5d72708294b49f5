// Where the heights of the ground come from, for the ground stages and commands alike. They are never assumed.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import type { Crs } from "../crs/model.js";
import { UsageError } from "../features/errors.js";
import type { Layer } from "../features/layer.js";
import type { PlanContext, Zod } from "../features/stage.js";
import type { DecimalMark } from "../features/values.js";
import { requireFields, type FieldSource } from "../formats/known-fields.js";
import { GRS80 } from "../geodesy/ellipsoid.js";
import { findGrid } from "../grids/find.js";
import { LENGTH_UNITS, UNIT_NAMES, type UnitName } from "./units.js";

export interface FieldReference {
  readonly field: string;
}

export interface HeightOptions {
  readonly ellipsoidalHeight?: number | "z" | FieldReference;
  readonly orthometricHeight?: number | "z" | FieldReference;
  readonly geoid?: number | string | FieldReference;
  readonly heightUnit?: UnitName;
  /** False accepts points far outside the system's area of use. */
  readonly areaCheck?: boolean;
}

/** Plain data for `openGround`. */
export interface GroundHeightPlan {
  readonly source: number | "z" | FieldReference;
  /** Negative for depths. */
  readonly metresPerUnit: number;
  /** Null for ellipsoidal heights. */
  readonly geoid: null | number | "egm96" | FieldReference | { readonly grid: string };
  readonly decimalMark?: DecimalMark;
}

export interface HeightContext extends FieldSource, Pick<PlanContext, "baseDir" | "gridDirs" | "warn"> {
  /** How the user writes an option; by default as its config key. */
  readonly spell?: (key: keyof HeightOptions) => string;
}

/** From deep mines to above Everest; beyond lie no-data values such as -9999, and other units. */
const HEIGHT_RANGE = [-5000, 9000] as const;
/** The geoid stays between -107 and 86 m. */
export const GREATEST_GEOID_HEIGHT = 200;

// eslint-disable-next-line @typescript-eslint/explicit-module-boundary-types -- the type is derived from the schemas
export function heightOptionsShape(zod: Zod) {
  const field = zod.strictObject({ field: zod.string().min(1).describe("The field that holds each feature's value.") });
  const height = zod.union([zod.number(), zod.literal("z"), field]).optional();
  return {
    ellipsoidalHeight: height.describe("The ground's height above the ellipsoid: metres, z, or { field: NAME }."),
    orthometricHeight: height.describe("The ground's height above sea level: metres, z, or { field: NAME }."),
    geoid: zod
      .union([zod.number(), zod.string().min(1), field])
      .optional()
      .describe("The geoid height for orthometric heights: metres, a grid file or { field: NAME }. Default: egm96."),
    heightUnit: zod.enum(UNIT_NAMES).optional().describe("The unit of the heights, where it is not the metre."),
    areaCheck: zod.boolean().optional().describe("False accepts points far outside the system's area of use."),
  };
}

/** The layer's CRS, which must place the features on a map or on the ellipsoid. */
export function groundCrs({ crs }: Layer): Crs {
  if (crs?.kind === "projected" || crs?.kind === "geographic") return crs;
  throw new UsageError({
    code: crs ? "unsuitable-crs" : "missing-crs",
    reason: `Ground lengths need a projected or geographic CRS, and the input's is ${crs?.kind ?? "not known"}.`,
    remedy: crs ? "Bring the data into such a CRS first." : 'Name it with --from, or with "crs" on the input.',
  });
}

/** Whether the options, or a CRS with a height axis, say where the heights are. */
export function hasHeights(options: HeightOptions, crs: Crs): boolean {
  return (
    (options.ellipsoidalHeight ?? options.orthometricHeight ?? crs.ellipsoidalHeight ?? crs.vertical) !== undefined
  );
}

export async function planGroundHeights(options: HeightOptions, context: HeightContext): Promise<GroundHeightPlan> {
  const { layer, spell = (key) => `"${key}"` } = context;
  const crs = groundCrs(layer);
  const [ellipsoidal, orthometric] = [spell("ellipsoidalHeight"), spell("orthometricHeight")];
  if (!hasHeights(options, crs)) {
    throw new UsageError({
      code: "missing-height",
      reason: "Ground lengths depend on the height (1 ppm for every 6.4 m), and none is given.",
      remedy: `Set ${orthometric} (above sea level) or ${ellipsoidal} (as from GNSS) to metres, z or a field.`,
    });
  }
  if (options.ellipsoidalHeight !== undefined && options.orthometricHeight !== undefined) {
    throw badHeight(`Both ${ellipsoidal} and ${orthometric} are given.`, "Keep the one that your heights are.");
  }
  const given = options.ellipsoidalHeight ?? options.orthometricHeight;
  const isOrthometric = given === undefined ? !!crs.vertical : options.orthometricHeight !== undefined;
  const source = given ?? "z";
  if (source === "z" && (isOrthometric ? crs.ellipsoidalHeight : crs.vertical)) {
    const [kind, option] = isOrthometric ? ["an ellipsoidal", ellipsoidal] : ["a sea-level", orthometric];
    throw badHeight(`Z is ${kind} height in ${crs.name}.`, `Use ${option}, or correct the input's CRS.`);
  }
  if (!isOrthometric && options.geoid !== undefined) {
    throw badHeight("Ellipsoidal heights need no geoid.", `Leave out ${spell("geoid")}, or use ${orthometric}.`);
  }
  const fields = [source, options.geoid].flatMap((value) => (typeof value === "object" ? value.field : []));
  await requireFields(fields, context);

  const metresPerUnit = heightUnit(source, options.heightUnit, crs, { ...context, spell });
  if (typeof source === "number" && !isPlausibleHeight(source * metresPerUnit)) {
    const reason = `No ground lies at a height of ${source * metresPerUnit} m.`;
    throw badHeight(reason, `Correct it, or set ${spell("heightUnit")} if it is in feet.`);
  }
  const geoid = isOrthometric ? planGeoid(options.geoid, crs, { ...context, spell }) : null;
  return { source, metresPerUnit, geoid, decimalMark: layer.decimalMark };
}

/** Whether the ellipsoid is not that of GNSS, so that heights above the two differ by tens of metres. */
export function isClassical({ datum: { ellipsoid } }: Crs): boolean {
  return Math.abs(ellipsoid.a - GRS80.a) > 5 || Math.abs(ellipsoid.f - GRS80.f) > 1e-6;
}

export function isPlausibleHeight(metres: number): boolean {
  return metres >= HEIGHT_RANGE[0] && metres <= HEIGHT_RANGE[1];
}

/** The grid files on which the heights depend. */
export function heightFiles(plan: GroundHeightPlan | null): string[] {
  const geoid = plan?.geoid;
  return geoid && typeof geoid === "object" && "grid" in geoid ? [geoid.grid] : [];
}

export function describeHeights({ source, metresPerUnit, geoid }: GroundHeightPlan): string {
  const from = (value: number | "z" | FieldReference, unit: number) => {
    if (typeof value === "number") return `of ${Number((value * unit).toFixed(4))} m`;
    return `from ${value === "z" ? "Z" : `field "${value.field}"`}${Math.abs(unit) === 1 ? "" : " in feet"}`;
  };
  const heights = from(source, metresPerUnit);
  if (geoid === null) return `ellipsoidal height ${heights}`;
  if (geoid === "egm96") return `orthometric height ${heights}, geoid height from the coarse EGM96`;
  const geoidHeights = typeof geoid === "object" && "grid" in geoid ? `from ${geoid.grid}` : from(geoid, 1);
  return `orthometric height ${heights}, geoid height ${geoidHeights}`;
}

function badHeight(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-height-option", reason, remedy });
}

function heightUnit(
  source: GroundHeightPlan["source"],
  stated: UnitName | undefined,
  crs: Crs,
  { warn, spell }: Required<HeightContext>,
): number {
  const sign = source === "z" && crs.vertical?.direction === "down" ? -1 : 1;
  if (stated) return sign * LENGTH_UNITS[stated].factor;
  const declared = source === "z" ? (crs.ellipsoidalHeight ?? crs.vertical?.unit) : undefined;
  if (declared) return sign * declared.factor;
  if (typeof source === "number" || crs.kind !== "projected" || Math.abs(crs.unit.factor - 1) < 1e-3) return 1;
  const reading = source === "z" ? `Z is read in that unit too` : `field "${source.field}" is read as metres`;
  warn("height-unit", `The CRS's unit is the ${crs.unit.name}, and ${reading}. Set ${spell("heightUnit")} to be sure.`);
  return source === "z" ? crs.unit.factor : 1;
}

function planGeoid(
  geoid: HeightOptions["geoid"],
  crs: Crs,
  context: Required<HeightContext>,
): GroundHeightPlan["geoid"] {
  const { baseDir, gridDirs, warn, spell } = context;
  if (typeof geoid === "number") {
    if (Math.abs(geoid) <= GREATEST_GEOID_HEIGHT) return geoid;
    throw badHeight(
      `The geoid is nowhere ${geoid} m from the ellipsoid.`,
      `Correct ${spell("geoid")}; it is in metres.`,
    );
  }
  if (typeof geoid === "object") return geoid;
  if (geoid === undefined || geoid.toLowerCase() === "egm96") {
    if (isClassical(crs)) {
      warn(
        "geoid-datum",
        `EGM96 refers to WGS 84, not to ${crs.datum.name}, so factors may be several ppm off. Set ${spell("geoid")} ` +
          "to the geoid height on that datum (about 0 on most classical ones), or move the data to a modern datum.",
      );
    }
    return "egm96";
  }
  const beside = resolve(baseDir, geoid);
  const grid = existsSync(beside) ? beside : findGrid([geoid], [...gridDirs]);
  if (grid) return { grid };
  throw new UsageError({
    code: "missing-grid",
    reason: `The geoid grid "${geoid}" was not found.`,
    remedy: `Correct ${spell("geoid")}, or leave it out to use the bundled EGM96.`,
  });
}
