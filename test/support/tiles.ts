// Reads our archives with other people's code: the pmtiles package, and Mapbox's parser of vector tiles.
import { readFileSync } from "node:fs";
import { VectorTile } from "@mapbox/vector-tile";
import { PbfReader } from "pbf";
import { PMTiles } from "pmtiles";

export const WORLD = 2 * Math.PI * 6378137;

export async function openArchive(path) {
  const file = Uint8Array.from(readFileSync(path)).buffer;
  const getBytes = async (offset, length) => ({ data: file.slice(offset, offset + length) });
  const sizes = [];
  const archive = new PMTiles({
    getKey: () => path,
    getBytes: (offset, length) => (sizes.push(length), getBytes(offset, length)),
  });
  const [header, metadata] = [await archive.getHeader(), await archive.getMetadata()];

  /** The tile's layers as arrays of features, with `rings` in tile units, and its size as stored. */
  async function tile(zoom, x, y) {
    const found = await archive.getZxy(zoom, x, y);
    if (!found) return undefined;
    const layers = Object.entries(new VectorTile(new PbfReader(found.data)).layers).map(([name, layer]) => {
      const features = Array.from({ length: layer.length }, (_, i) => layer.feature(i));
      const rings = (feature) => feature.loadGeometry().map((ring) => ring.map((point) => [point.x, point.y]));
      return [
        name,
        features.map((one) => ({ id: one.id, type: one.type, properties: one.properties, rings: rings(one) })),
      ];
    });
    return { zoom, x, y, size: sizes.at(-1), layers: Object.fromEntries(layers) };
  }

  /** All that lie within the header's bounds. */
  async function tilesAt(zoom) {
    const index = (share) => Math.min(2 ** zoom - 1, Math.max(0, Math.floor(share * 2 ** zoom)));
    const column = (longitude) => index(longitude / 360 + 0.5);
    const row = (latitude) => index(0.5 - Math.asinh(Math.tan((latitude * Math.PI) / 180)) / (2 * Math.PI));
    const tiles = [];
    for (let x = column(header.minLon); x <= column(header.maxLon); x++) {
      for (let y = row(header.maxLat); y <= row(header.minLat); y++) tiles.push(await tile(zoom, x, y));
    }
    return tiles.filter(Boolean);
  }
  return { header, metadata, tile, tilesAt };
}

/** Positive for an outer ring. */
export const ringArea = (ring) =>
  ring.slice(1).reduce((sum, [x, y], i) => sum + (ring[i][0] * y - x * ring[i][1]) / 2, 0);

export const mercatorCollection = (features) =>
  JSON.stringify({ type: "FeatureCollection", crs: { type: "name", properties: { name: "EPSG:3857" } }, features });

/** The position in EPSG:3857 of a point of a tile. */
export const inTile = (zoom, x, y) => (point) => [
  ((x + point[0] / 4096) / 2 ** zoom - 0.5) * WORLD,
  (0.5 - (y + point[1] / 4096) / 2 ** zoom) * WORLD,
];
