import type { Layer } from "../../features/layer.js";
import type { Warn } from "../../features/ledger.js";

/** A member of a FeatureCollection. `text` is its name and value as compact JSON. */
export interface CollectionMember {
  readonly name: string;
  readonly text: string;
}

/** The members around the "features" of the FeatureCollection that was read. */
export interface GeoJsonNative {
  readonly format: "geojson";
  readonly before: readonly CollectionMember[];
  readonly after: readonly CollectionMember[];
  /** What the "crs" among them says. */
  readonly crsText?: string;
}

export function nativeOf(layer: Layer): GeoJsonNative | undefined {
  return layer.native?.format === "geojson" ? (layer.native as GeoJsonNative) : undefined;
}

/** For an output that is no FeatureCollection, or is made of several. The collection's "name" is the layer's. */
export function warnOfCollectionMembers(layer: Layer, warn: Warn): void {
  const { before = [], after = [] } = nativeOf(layer) ?? {};
  const names = [...before, ...after]
    .map(({ name }) => name)
    .filter((name) => !["type", "crs", "bbox", "name"].includes(name));
  if (names.length === 0) return;
  const listed = names.slice(0, 10).map((name) => JSON.stringify(name));
  warn("collection-members-dropped", `The output cannot hold the FeatureCollection's members ${listed.join(", ")}.`);
}
