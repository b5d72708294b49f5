// The second step: each feature is clipped down the tree of tiles, and leaves a fragment in each tile that it meets.
import { POLYGON, type Extent } from "../../src/features/geometries.js";
import { areApart, chainsOf, clipPolygonToBox, oriented } from "../../src/geometry/box-clip.js";
import type { Shape } from "../../src/geometry/shapes.js";
import { releaseBytes, takeBytes } from "../../src/io/buffers.js";
import { readFeature, type WorldFeature } from "./features.js";
import { RunWriter, type Tile } from "./fragments.js";
import { RecordReader, type Span } from "./records.js";
import { BUFFER, EXTENT } from "./tile-space.js";
import type { Zooms } from "./zooms.js";

export interface CutTask {
  readonly features: Span;
  readonly layer: number;
  readonly zooms: Zooms;
  /** The file that takes the runs. */
  readonly path: string;
}

interface Piece {
  readonly shape: Shape;
  readonly extent: Extent;
}

const WINDOW_BYTES = 256 << 10;
const MARGIN = BUFFER / EXTENT;

function pieceOf(shape: Shape): Piece {
  const extent: Extent = [Infinity, Infinity, -Infinity, -Infinity];
  for (const path of shape) {
    for (const vertex of path) {
      extent[0] = Math.min(extent[0], vertex[0]);
      extent[1] = Math.min(extent[1], vertex[1]);
      extent[2] = Math.max(extent[2], vertex[0]);
      extent[3] = Math.max(extent[3], vertex[1]);
    }
  }
  return { shape, extent };
}

function clip(pieces: readonly Piece[], type: number, box: Extent): Piece[] {
  const inside: Piece[] = [];
  for (const piece of pieces) {
    const { shape, extent } = piece;
    if (areApart(extent, box)) continue;
    if (extent[0] >= box[0] && extent[1] >= box[1] && extent[2] <= box[2] && extent[3] <= box[3]) {
      inside.push(piece);
      continue;
    }
    const polygons = type === POLYGON ? clipPolygonToBox(shape, box) : [];
    for (const polygon of polygons) inside.push(pieceOf(oriented(polygon)));
    if (polygons.length > 0) continue;
    // A polygon without area leaves only its outline, and must still show at the highest zoom.
    for (const line of chainsOf(shape[0], box, false)) {
      inside.push(pieceOf([type === POLYGON ? [...line, ...line.toReversed()] : line]));
    }
  }
  return inside;
}

function holds({ zoom, x, y }: Tile, [worldX, worldY]: readonly number[]): boolean {
  const side = 1 << zoom;
  const index = (ordinate: number): number => Math.min(side - 1, Math.max(0, Math.floor(ordinate * side)));
  return index(worldX) === x && index(worldY) === y;
}

/** Each thread keeps its buffers from one task to the next. */
let kept: WeakRef<RunWriter> | undefined;

/** Gives the runs that it has written, in the order of the input. */
export function cutFeatures({ features, layer, zooms, path }: CutTask): Span[] {
  const writer = kept?.deref() ?? new RunWriter();
  kept = undefined;
  const runs: Span[] = [];
  const descend = (feature: WorldFeature, pieces: readonly Piece[], zoom: number, x: number, y: number): void => {
    const size = 1 / (1 << zoom);
    const box: Extent = [(x - MARGIN) * size, (y - MARGIN) * size, (x + 1 + MARGIN) * size, (y + 1 + MARGIN) * size];
    if (pieces.length === 1 && areApart(pieces[0].extent, box)) return;
    const inside = clip(pieces, feature.type, box);
    if (inside.length === 0) return;
    if (zoom >= zooms.min) {
      const tile = { zoom, x, y };
      if (writer.isFull) runs.push(writer.flush(path));
      writer.add(tile, layer, feature, inside, holds(tile, feature.shapes[0][0][0]));
    }
    if (zoom === zooms.max) return;
    for (let child = 0; child < 4; child++)
      descend(feature, inside, zoom + 1, 2 * x + (child & 1), 2 * y + (child >> 1));
  };
  const window = takeBytes(WINDOW_BYTES);
  for (const reader = new RecordReader(features, window); reader.next();) {
    const feature = readFeature(reader);
    const shapes = feature.type === POLYGON ? feature.shapes.map(oriented) : feature.shapes;
    descend(feature, shapes.map(pieceOf), 0, 0, 0);
  }
  runs.push(writer.flush(path));
  releaseBytes(window);
  kept = new WeakRef(writer);
  return runs;
}
