// The types that a field had in the tables that were read, which a new table keeps.
import type { Layer } from "../../src/features/layer.js";
import type { Warn } from "../../src/features/ledger.js";
import type { PostgisNative, SqlType } from "../../src/formats/postgis/catalogue.js";

/** A type from another server's catalogue is taken over only if it is made of plain words and numbers. */
const PLAIN_TYPE = /^[a-z][a-z0-9 ]*(\([\w,-]+\))?[a-z ]*(\[\])?$/;
/** Each holds all the values of those before it. */
const WIDER = [
  ["int2", "int4", "int8", "numeric"],
  ["int2", "int4", "float8"],
  ["float4", "float8"],
  ["bpchar", "varchar", "text"],
  ["jsonb", "json"],
  ["time"],
  ["timestamp"],
  ["timestamptz"],
];

export function sqlType(base: string): SqlType {
  return { base, declaration: base, modifier: -1 };
}

export function nativeOf({ native }: Layer): PostgisNative | undefined {
  return native?.format === "postgis" ? (native as PostgisNative) : undefined;
}

/** For each input that may have the field, its type; undefined where that cannot be taken over. */
function sourceTypes(layer: Layer, name: string): (SqlType | undefined)[] {
  return (layer.members ?? [layer]).flatMap((member) => {
    const field = member.fields.find((one) => one.name === name);
    const own = field && nativeOf(member)?.types.get(field);
    return !field && !member.openFields ? [] : [own?.isCommon && PLAIN_TYPE.test(own.declaration) ? own : undefined];
  });
}

function widest(types: readonly SqlType[]): string | undefined {
  const family = WIDER.find((bases) => types.every(({ base }) => bases.includes(base)));
  return family?.findLast((base) => types.some((type) => type.base === base));
}

/** The type that holds those of all inputs; else the one that `byValues` finds. */
export function keptType(layer: Layer, name: string, byValues: () => SqlType, warn: Warn): SqlType {
  const all = sourceTypes(layer, name);
  const known = all.filter((type) => type !== undefined);
  const declarations = [...new Set(known.map(({ declaration }) => declaration))];
  if (known.length > 0 && known.length === all.length) {
    const [{ base, declaration, modifier, isStructure }] = known;
    if (declarations.length === 1) return { base, declaration, modifier, isStructure };
    const wider = widest(known);
    if (wider) return sqlType(wider);
  }
  const found = byValues();
  if (known.some((type) => type.base !== found.base && widest([type, found]) !== found.base)) {
    const message = `The field "${name}" is ${declarations.join(" or ")} in some inputs and not in others, and was written as ${found.declaration}.`;
    warn("field-retyped", message);
  }
  return found;
}
