import { toWkt1, toWkt2 } from "../../src/crs/format.js";
import { withEpsgCode } from "../../src/crs/identify.js";
import type { Crs } from "../../src/crs/model.js";
import type { Field } from "../../src/features/values.js";
import { containerNative, type ContainerNative } from "../../src/formats/typed-table/native.js";
import { declaredFields } from "../../src/formats/declared-fields.js";
import type { WriteContext } from "../../src/formats/writer.js";

export interface CrsStatement {
  readonly name: string;
  readonly code?: { readonly organization: string; readonly number: number };
  readonly wkt1: string;
  readonly wkt2: string;
  readonly epoch?: number;
}

export interface Plan {
  readonly name: string;
  readonly fields: readonly Field[];
  readonly native: ContainerNative | undefined;
  /** The source's, while the values are those of which it said so. */
  readonly columnDetails: ContainerNative["columns"];
  /** Whether the ids are keys that must be stored, even if they are the rows' numbers. */
  readonly needsKeys: boolean;
  readonly crs: CrsStatement | undefined;
  /** As the source declares them, for a layer in which no geometry tells. */
  readonly geometryType: number | undefined;
  readonly dimensions: number;
  /** Undefined where the user did not say. */
  readonly index: boolean | undefined;
  /** Whether the format has a type for numbers of any length. */
  readonly holdsAnyNumber?: boolean;
  /** Whether its writer has no use for the rows' boxes, which are then NaN. */
  readonly omitsBoxes?: boolean;
  /** Whether its writer stores a fraction as text, where a double would round it. */
  readonly keepsLongFractions?: boolean;
}

export function stateCrs(crs: Crs): CrsStatement {
  const match = /^(\w+):(\d+)$/.exec(crs.id ?? "");
  const code = match ? { organization: match[1], number: Number(match[2]) } : undefined;
  return { name: crs.name, code, wkt1: toWkt1(crs), wkt2: toWkt2(crs), epoch: crs.epoch };
}

/** A definition that we do not understand is passed on as it was. */
function passOnCrs({ layer: { crsText = "" }, warn }: WriteContext): CrsStatement | undefined {
  const name = /^\s*\w+\s*\[\s*"([^"]*)/.exec(crsText)?.[1];
  if (name !== undefined) return { name, wkt1: crsText, wkt2: crsText };
  if (crsText) warn("crs-dropped", "The input's CRS is not understood, so none is written. Name it with --from.");
  return undefined;
}

/** Dates and times are text as values, so no census shows that a merge has taken their type. */
function warnOfMergedTimes({ layer: { fields, members = [] }, warn }: WriteContext): void {
  const isTime = ({ type }: Field): boolean => type === "date" || type === "time" || type === "datetime";
  const times = new Set(members.flatMap((member) => member.fields.filter(isTime).map(({ name }) => name)));
  for (const { name } of fields.filter((field) => field.type === "string" && times.has(field.name)))
    warn(
      "field-retyped",
      `The dates or times in the field "${name}" are taken as text: the inputs differ in its type.`,
    );
}

export function planLayer(context: WriteContext): Plan {
  const { layer, options } = context;
  warnOfMergedTimes(context);
  return {
    name: options.layer ?? layer.name,
    fields: declaredFields(layer),
    native: containerNative(layer),
    columnDetails: layer.changed.properties || layer.isMerged ? undefined : containerNative(layer)?.columns,
    needsKeys: layer.keys === "needed",
    crs: layer.crs ? stateCrs(withEpsgCode(layer.crs)) : passOnCrs(context),
    geometryType: layer.geometryType,
    dimensions: layer.dimensions ?? 0,
    index: options.index,
  };
}
