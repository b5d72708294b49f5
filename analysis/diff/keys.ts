// Decides what pairs a feature of A with one of B.
import { propertiesOf, valueOf, type Batch } from "../../src/features/batch.js";
import { UsageError } from "../../src/features/errors.js";
import type { Notes } from "../../src/features/notes.js";
import type { Value } from "../../src/features/values.js";
import { unknownField } from "../../src/formats/known-fields.js";
import { idName } from "../../src/formats/table-row.js";
import { Attributes, fieldNames } from "./attributes.js";
import type { PairedBy } from "./model.js";
import type { Side } from "./side.js";
import { keyText } from "./values.js";

export const UNKNOWN_KEY = "unknown-key";

export type KeyOf = (batch: Batch, feature: number) => string;

export interface Pairing {
  readonly by: PairedBy;
  /** For A and for B; absent when they are paired in order. */
  readonly keys?: readonly [KeyOf, KeyOf];
  readonly attributes: Attributes;
}

function idOf({ records, rows }: Batch, feature: number): Value | undefined {
  return records.id?.(rows[feature]) ?? undefined;
}

/** By a field, or without one by the id. */
function keyOf({ layer }: Side, field: string | undefined): KeyOf {
  return (batch, feature) =>
    keyText(field === undefined ? idOf(batch, feature) : valueOf(batch, feature, field), layer.decimalMark);
}

interface Ids {
  readonly kind: "none" | "row-numbers" | "own";
  /** The column in which a format without ids would hold them. */
  readonly column: string;
  readonly fields: readonly string[];
}

async function idsOf(side: Side): Promise<Ids> {
  const sample = (await side.source.sample()).filter(({ rows }) => rows.length);
  const always = (holds: (batch: Batch, feature: number) => boolean): boolean =>
    sample.length > 0 && sample.every((batch) => batch.rows.every((_, feature) => holds(batch, feature)));
  const fields = await fieldNames(side);
  if (sample.length === 0 && side.layer.keys)
    return { kind: "own", column: idName((name) => fields.includes(name)), fields };
  if (!always((batch, feature) => idOf(batch, feature) !== undefined)) return { kind: "none", column: "id", fields };
  const isRepeated = always((batch, i) => keyText(propertiesOf(batch, i).get("id")) === keyText(idOf(batch, i)));
  const column = isRepeated ? "id" : idName((name) => fields.includes(name));
  return { kind: sample[0].records.idsAreRowNumbers ? "row-numbers" : "own", column, fields };
}

async function byKey(a: Side, b: Side, key: string, ids: readonly Ids[], attributes: Attributes): Promise<Pairing> {
  const names = [...attributes.inB].find((pair) => pair.includes(key)) ?? [key, key];
  const keys: KeyOf[] = [];
  for (const [index, side] of [a, b].entries()) {
    const { fields, kind } = ids[index];
    const isField = fields.includes(names[index]) || (await fieldNames(side, true)).includes(names[index]);
    const isId = !isField && kind !== "none" && /^f?id$/i.test(key);
    const isEmpty = (await side.source.sample()).every(({ rows }) => rows.length === 0);
    if (!isField && !isId && !isEmpty)
      throw new UsageError({ ...unknownField(key, [...fields]).fault, code: UNKNOWN_KEY, file: side.input.label });
    keys.push(keyOf(side, isId ? undefined : names[index]));
  }
  return { by: "key", keys: [keys[0], keys[1]], attributes };
}

export async function choosePairing(a: Side, b: Side, key: string | undefined, notes: Notes): Promise<Pairing> {
  const ids = [await idsOf(a), await idsOf(b)];
  const idFields = ids.map(({ kind, fields }, index) => {
    const other = ids[1 - index];
    return kind !== "own" &&
      other.kind !== "none" &&
      fields.includes(other.column) &&
      (other.kind === "own" || kind === "none")
      ? other.column
      : undefined;
  });
  // A dBase table must have a column, so programs number the rows where there is none.
  const isFiller = (side: Side, index: number): boolean =>
    !!side.format.holds.fieldNameBytes && ids[index].fields.join() === "FID" && ids[1 - index].fields.length === 0;
  const attributes = await Attributes.of(
    a,
    b,
    [a, b].map((side, index) => (isFiller(side, index) ? "FID" : idFields[index])),
  );
  if (key !== undefined) return byKey(a, b, key, ids, attributes);
  // Row numbers are ids only within one format: another program may have counted the rows anew.
  const hasIds = ids.map(({ kind }) => kind === "own" || (kind === "row-numbers" && a.format === b.format));
  const inColumn = idFields.some((field) => field !== undefined);
  if (inColumn || (hasIds[0] && hasIds[1])) {
    return { by: "id", keys: [keyOf(a, idFields[0]), keyOf(b, idFields[1])], attributes };
  }
  const alone = ids.findIndex(({ kind }) => kind === "own");
  if (alone >= 0)
    notes.warn("ids-not-compared", `Only the features of ${"AB"[alone]} have ids, so these are not compared.`);
  if (!a.layer.isSortedByPlace && !b.layer.isSortedByPlace) return { by: "order", attributes };
  const fingerprint = (side: 0 | 1): KeyOf => attributes.fingerprint.bind(attributes, side);
  return { by: "attributes", keys: [fingerprint(0), fingerprint(1)], attributes };
}
