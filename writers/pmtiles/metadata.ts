// What tells a map where to open and what to draw: TileJSON 3's `vector_layers`, and the `tilestats` that GDAL reads.
import { GEOMETRY_NAMES, type Extent } from "../../src/features/geometries.js";
import { readMetadata, type View } from "./archive.js";
import type { FieldRange } from "./attributes.js";
import { latitudeOf, longitudeOf } from "./tile-space.js";
import type { FeatureSample, Zooms } from "./zooms.js";

export interface TileLayer {
  readonly name: string;
  readonly fields: Map<string, FieldRange>;
  readonly geometryTypes: Set<number>;
  count: number;
}

export function viewOf({ extent, fittingZoom }: FeatureSample, zooms: Zooms): View {
  const [west, north, east, south] = extent ?? [0, 0, 1, 1];
  // Outwards, to the header's steps. Readers refuse the bounds of a single point, which have no area.
  const below = (degrees: number): number => (Math.ceil(degrees * 1e7) - 1) / 1e7;
  const bounds: Extent = [
    Math.max(-180, below(longitudeOf(west))),
    below(latitudeOf(south)),
    Math.min(180, -below(-longitudeOf(east))),
    -below(-latitudeOf(north)),
  ];
  const zoom = Math.min(zooms.max, Math.max(zooms.min, fittingZoom));
  return { zooms, bounds, center: [longitudeOf((west + east) / 2), latitudeOf((north + south) / 2), zoom] };
}

/** GDAL takes a number field for integers if it has whole bounds. */
function statisticsOf({ name, fields, geometryTypes, count }: TileLayer): object {
  const attributes = [...fields].map(([attribute, { type, min, max }]) => ({
    attribute,
    type: type.toLowerCase(),
    ...(Number.isSafeInteger(min) && Number.isSafeInteger(max) && { min, max, values: [...new Set([min, max])] }),
  }));
  const geometry = geometryTypes.size === 1 ? GEOMETRY_NAMES[[...geometryTypes][0]] : undefined;
  return { layer: name, count, geometry, attributeCount: attributes.length, attributes };
}

export function metadataOf(layers: readonly TileLayer[], { min, max }: Zooms, sourceCount: number): object {
  return {
    name: layers.map(({ name }) => name).join(", "),
    format: "pbf",
    type: "overlay",
    generator: "datumflow",
    source_features: sourceCount,
    vector_layers: layers.map(({ name, fields }) => ({
      id: name,
      minzoom: min,
      maxzoom: max,
      fields: Object.fromEntries([...fields].map(([field, { type }]) => [field, type])),
    })),
    tilestats: { layerCount: layers.length, layers: layers.map(statisticsOf) },
  };
}

/** How many features an archive of ours was made from; undefined for any other file. */
export function sourceCountOf(path: string): number | undefined {
  const count = (readMetadata(path) as { source_features?: unknown } | undefined)?.source_features;
  return typeof count === "number" ? count : undefined;
}
