import type { Layer } from "../../features/layer.js";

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

/** The names of the collection's members that only a FeatureCollection can hold. Its "name" is the layer's. */
export function foreignMemberNames(layer: Layer): string[] {
  const native = nativeOf(layer);
  const names = [...(native?.before ?? []), ...(native?.after ?? [])].map(({ name }) => name);
  return names.filter((name) => !["type", "crs", "bbox", "name"].includes(name));
}
