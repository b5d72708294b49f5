import { isDeepStrictEqual } from "node:util";
import { sameCrs } from "../../src/crs/compare.js";
import { crsLabel } from "../../src/crs/format.js";
import { DatumflowError } from "../../src/features/errors.js";
import type { Layer } from "../../src/features/layer.js";
import type { Field } from "../../src/features/values.js";
import { declaredFields } from "../../src/formats/declared-fields.js";

export interface NamedLayer {
  readonly file: string;
  readonly layer: Layer;
}

function checkOneCrs([first, ...others]: readonly NamedLayer[]): void {
  const { crs } = first.layer;
  const odd = others.find(({ layer }) => (crs && layer.crs ? !sameCrs(crs, layer.crs) : crs !== layer.crs));
  if (!odd) return;
  const label = ({ layer }: NamedLayer): string => (layer.crs ? crsLabel(layer.crs) : "an unknown CRS");
  throw new DatumflowError({
    code: "mixed-crs",
    file: odd.file,
    reason: `It is in ${label(odd)} and ${first.file} in ${label(first)}, so they cannot be merged.`,
    remedy:
      "Reproject all inputs to one CRS (--to, or a `reproject` stage), or put {name} in the output's path or a GeoPackage's layer.",
  });
}

/** The field that holds the values of both. Where their types differ, the data decides its size. */
function commonField(a: Field, b: Field): Field {
  const { name, type } = a;
  if (type !== b.type) {
    return { name, type: [type, b.type].every((one) => one === "integer" || one === "real") ? "real" : "string" };
  }
  const bits = a.bits && b.bits && Math.max(a.bits, b.bits);
  const decimals = Math.max(a.decimals ?? 0, b.decimals ?? 0);
  const width = a.width && b.width && decimals + Math.max(a.width - (a.decimals ?? 0), b.width - (b.decimals ?? 0));
  const notes = { title: a.title ?? b.title, description: a.description ?? b.description };
  return {
    name,
    type,
    ...notes,
    ...(bits && { bits }),
    ...(width && { width }),
    ...(width && decimals && { decimals }),
  };
}

function commonFields(layers: readonly Layer[]): Field[] {
  const fields = new Map<string, Field>();
  for (const field of layers.flatMap(declaredFields)) {
    fields.set(field.name, commonField(fields.get(field.name) ?? field, field));
  }
  return [...fields.values()];
}

/** What the layers that go into one output have in common. */
export function mergeLayers(name: string, named: readonly NamedLayer[]): Layer {
  // The CRS of an empty input is ignored.
  const filled = named.filter(({ layer }) => !layer.isEmpty);
  const deciding = filled.length > 0 ? filled : named;
  checkOneCrs(deciding);
  const layers = named.map(({ layer }) => layer);
  const agree = (key: keyof Layer): boolean => layers.every((layer) => isDeepStrictEqual(layer[key], layers[0][key]));
  const agreed = <Key extends keyof Layer>(key: Key): Layer[Key] | undefined =>
    agree(key) ? layers[0][key] : undefined;
  const some = (key: keyof Layer["changed"]): boolean => layers.some(({ changed }) => changed[key]);
  const sameShape = agree("fields") && agree("native");
  return {
    name,
    crs: deciding[0].layer.crs,
    crsText: agreed("crsText"),
    epoch: agreed("epoch"),
    fields: agreed("fields") ?? commonFields(layers),
    openFields: !agree("fields") || layers.some(({ openFields }) => openFields),
    keys: layers.length > 1 && layers.some(({ keys }) => keys) ? "needed" : layers[0].keys,
    isMerged: layers.length > 1,
    members: sameShape ? undefined : layers,
    decimalMark: agreed("decimalMark"),
    geometryType: agreed("geometryType"),
    dimensions: agreed("dimensions"),
    leftBehind: sameShape ? [...new Set(layers.flatMap(({ leftBehind = [] }) => leftBehind))] : undefined,
    native: sameShape ? layers[0].native : undefined,
    changed: { xy: some("xy"), z: some("z"), shape: some("shape"), properties: some("properties") || !sameShape },
  };
}
