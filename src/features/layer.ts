import type { Crs } from "../crs/model.js";
import type { DecimalMark, Field } from "./values.js";

/** What all the features of one input share at one point of the pipeline. Plain data; each stage derives the next. */
export interface Layer {
  readonly name: string;
  /** The file's name without its extension, as `{name}` gives it. */
  readonly inputName?: string;
  readonly crs?: Crs;
  /** The input's own CRS text, while `crs` is still what that text says or the text could not be understood. */
  readonly crsText?: string;
  /** The coordinates' epoch: a decimal year, or the field that holds each feature's. */
  readonly epoch?: number | { readonly field: string };
  /** The fields known before any feature is read, in order. */
  readonly fields: readonly Field[];
  /** Whether features may have other fields as well (GeoJSON), so that a table must scan all the data for its columns. */
  readonly openFields: boolean;
  /** True where the input is known to have no features, so that it needs no CRS. */
  readonly isEmpty?: boolean;
  /** True for a table without geometry in a file of several layers. Stages that need a CRS leave it as it is. */
  readonly isAttributeTable?: boolean;
  /**
   * Set where a document is rewritten. `path` is the document as a regular file; the copy of a pipe or gzip lasts only
   * while the input is open.
   */
  readonly document?: { readonly path: string; readonly takesNewVertices?: boolean };
  /** The names of a table's columns x and y, where nothing but these letters says which is the easting. */
  readonly axisColumns?: { readonly x: string; readonly y: string; readonly isYFirst: boolean };
  /**
   * Set where the features' ids are a table's keys. Keys that count 1, 2, 3 need no column of their own, as long as
   * every row keeps its position: see `withRowsMoved`.
   */
  readonly keys?: "row-numbers" | "needed";
  /** Whether a spatial index has decided the order of the features. */
  readonly isSortedByPlace?: boolean;
  /** How many features are likely to come: the source says so, and no stage is meant to leave any out. */
  readonly expectedCount?: number;
  /** Whether the features come from several inputs, so that what was unique in each may now repeat. */
  readonly isMerged?: boolean;
  /** Of a merge whose inputs differ in their fields or in `native`: the layer of each. */
  readonly members?: readonly Layer[];
  /** How numbers are written inside text values. */
  readonly decimalMark?: DecimalMark;
  /** Where the source declares them for all features: the type number, and HAS_Z | HAS_M. */
  readonly geometryType?: number;
  readonly dimensions?: number;
  /** How far, in metres, a chord may lie from its arc, where the user has said. */
  readonly curveTolerance?: number;
  /** What stages have changed so far. `shape` is the number or order of vertices. */
  readonly changed: Readonly<Record<"xy" | "z" | "shape" | "properties", boolean>>;
  /** What the source holds for this layer, or beside its layers, that is not read with the features. */
  readonly leftBehind?: readonly string[];
  /** Where all that has changed in the attributes is that new fields follow the source's: how many. */
  readonly appended?: number;
  /** What a writer of the source's format needs to write it the same way: a CSV dialect, a dBase header. */
  readonly native?: { readonly format: string };
}

export const UNCHANGED: Layer["changed"] = { xy: false, z: false, shape: false, properties: false };

/** `layer` after a stage that changes `changed`, with `update` laid over it. */
export function deriveLayer(layer: Layer, changed: Partial<Layer["changed"]>, update: Partial<Layer> = {}): Layer {
  const { xy, z, shape, properties } = layer.changed;
  return {
    ...layer,
    ...("crs" in update && { crsText: undefined }),
    ...(changed.properties && layer.appended !== undefined && { appended: undefined }),
    ...update,
    changed: {
      xy: xy || !!changed.xy,
      z: z || !!changed.z,
      shape: shape || !!changed.shape,
      properties: properties || !!changed.properties,
    },
  };
}

/** Whether every vertex must keep its place in the batch, because the writer puts it back where it was. */
export function hasFixedVertices({ document }: Layer): boolean {
  return document !== undefined && !document.takesNewVertices;
}

/** `layer` where rows may be left out, reordered or joined by others, so that a position no longer tells the key. */
export function withRowsMoved(layer: Layer): Layer {
  return { ...layer, ...(layer.keys && { keys: "needed" }), ...(layer.expectedCount && { expectedCount: undefined }) };
}

/** `layer` after a stage that sets `fields` on every feature: a field of the same name keeps its position. */
export function withFields(layer: Layer, fields: readonly Field[]): Layer {
  const byName = new Map([...layer.fields, ...fields].map((field) => [field.name, field]));
  const earlier = appendedFields(layer);
  const own = layer.fields.slice(0, layer.fields.length - (earlier?.length ?? 0));
  const keepsOwn = earlier && !layer.openFields && !own.some((old) => fields.some(({ name }) => name === old.name));
  const update = { fields: [...byName.values()], ...(keepsOwn && { appended: byName.size - own.length }) };
  return deriveLayer(layer, { properties: true }, update);
}

/** The fields to write after the source's attributes; undefined if those have changed, and cannot be copied. */
export function appendedFields({ changed, appended, fields, isMerged }: Layer): readonly Field[] | undefined {
  if (!changed.properties) return [];
  return appended && !isMerged ? fields.slice(-appended) : undefined;
}
