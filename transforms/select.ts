import type { z } from "zod";
import { propertiesOf } from "../src/features/batch.js";
import { CAST_TYPES, TYPE_EXAMPLES, castValue } from "../src/features/cast.js";
import { UsageError, type Problem } from "../src/features/errors.js";
import { deriveLayer, type Layer } from "../src/features/layer.js";
import { builtInStage, type Zod } from "../src/features/stage.js";
import {
  valueJson,
  type DecimalMark,
  type Field,
  type FieldType,
  type Properties,
  type Value,
} from "../src/features/values.js";
import { requireFields, sampledFields } from "../src/formats/known-fields.js";

function options(zod: Zod) {
  return zod
    .strictObject({
      keep: zod.array(zod.string()).describe("The only fields to keep, in this order."),
      drop: zod.array(zod.string()).describe("The fields to leave out."),
      rename: zod.record(zod.string(), zod.string().min(1)).describe("New names, by old name."),
      cast: zod.record(zod.string(), zod.enum(CAST_TYPES)).describe("New types, by old or new name."),
    })
    .partial();
}

type Options = z.infer<ReturnType<typeof options>>;

/** All use the fields' names before renaming. */
interface Params {
  readonly keep: readonly string[] | undefined;
  readonly drop: ReadonlySet<string>;
  readonly rename: ReadonlyMap<string, string>;
  readonly cast: ReadonlyMap<string, FieldType>;
  readonly decimalMark: DecimalMark;
}

export const stage = builtInStage<Options, Params>({
  name: "select",
  summary: "Keep, drop, rename and cast fields.",
  curves: "keeps",
  options,

  async plan(given, context) {
    const { layer } = context;
    const params = paramsOf(given, layer);
    const changed = [...params.rename.keys(), ...params.cast.keys()];
    await requireFields([...(params.keep ?? []), ...params.drop, ...changed], context);
    const unused = changed.find((name) => !isKept(name, params));
    if (unused !== undefined)
      throw badSelection(
        `"${unused}" is renamed or cast, but not kept.`,
        "Add it to `keep`, or take it out of `drop`.",
      );
    // Declared fields come first in a table, so beside a cast field the others are declared too.
    const incoming = params.cast.size > 0 ? await sampledFields(context) : layer.fields;
    const fields = selectFields(incoming, params);
    const epoch = typeof layer.epoch === "object" ? selectEpoch(layer.epoch.field, params) : layer.epoch;
    return { layer: deriveLayer(layer, { properties: true }, { fields, epoch }), params };
  },

  start: (params) => (batch, ledger) => {
    batch.properties = Array.from(batch.rows, (row, feature) => {
      const selected = selectValues(propertiesOf(batch, feature), params);
      if (selected instanceof Map) return selected;
      ledger.reject(row, selected);
      return new Map();
    });
    return undefined;
  },
});

function paramsOf({ keep, drop, rename = {}, cast = {} }: Options, { decimalMark = "." }: Layer): Params {
  const renames = Object.entries(rename);
  if (!keep && !drop && renames.length + Object.keys(cast).length === 0) {
    throw badSelection("There is nothing to do.", "Give `keep`, `drop`, `rename` or `cast`.");
  }
  const oldName = (name: string): string =>
    Object.hasOwn(rename, name) ? name : (renames.find(([, to]) => to === name)?.[0] ?? name);
  return {
    keep: keep && [...new Set(keep.map(oldName))],
    drop: new Set(drop),
    rename: new Map(renames),
    cast: new Map(Object.entries(cast).map(([name, type]) => [oldName(name), type])),
    decimalMark,
  };
}

function isKept(name: string, { keep, drop }: Params): boolean {
  return !drop.has(name) && (!keep || keep.includes(name));
}

function selectEpoch(field: string, params: Params): Layer["epoch"] {
  return isKept(field, params) ? { field: params.rename.get(field) ?? field } : undefined;
}

function selectFields(incoming: readonly Field[], { keep, drop, rename, cast }: Params): Field[] {
  const byName = new Map(incoming.map((field) => [field.name, field]));
  const selected = new Map<string, Field>();
  for (const old of keep ?? byName.keys()) {
    const field = byName.get(old);
    if (!field || drop.has(old)) continue;
    const name = rename.get(old) ?? old;
    if (selected.has(name)) throw new UsageError(nameClash(name));
    const type = cast.get(old) ?? field.type;
    selected.set(name, type === field.type ? { ...field, name } : { name, type });
  }
  return [...selected.values()];
}

function selectValues(incoming: ReadonlyMap<string, Value>, params: Params): Properties | Problem {
  const selected: Properties = new Map();
  for (const old of params.keep ?? incoming.keys()) {
    const value = incoming.get(old);
    if (value === undefined || params.drop.has(old)) continue;
    const name = params.rename.get(old) ?? old;
    if (selected.has(name)) return nameClash(name);
    const type = params.cast.get(old);
    const result = type ? castValue(value, type, params.decimalMark) : value;
    if (result === undefined) {
      const reason = `${valueJson(value).slice(0, 60)} in the field "${old}" is not ${TYPE_EXAMPLES[type ?? "string"]}.`;
      return { code: "bad-value", reason, remedy: "Mend the value, or cast the field to another type." };
    }
    selected.set(name, result);
  }
  return selected;
}

function nameClash(name: string): Problem {
  return { code: "field-clash", reason: `Two fields would be named "${name}".`, remedy: "Drop or rename one of them." };
}

function badSelection(reason: string, remedy: string): UsageError {
  return new UsageError({ code: "bad-selection", reason, remedy });
}
