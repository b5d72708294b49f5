// A fragment is what one tile has of one feature. Fragments are sorted by tile in runs, which are then merged; within a
// tile they keep the order of the input.
import type { Shape } from "../../src/geometry/shapes.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import type { WorldFeature } from "./features.js";
import { appendSpan, RecordReader, type Span } from "./records.js";
import { EXTENT, pack, snap, tileId, type Trail } from "./tile-space.js";

// After its size a record has these. Its attributes follow, then for each trail its length and its points.
const TILE_AT = 4;
const ATTRIBUTES_SIZE_AT = 12;
const LAYER_AT = 16;
const TYPE_AT = 18;
const HOME_AT = 19;
const HEAD_BYTES = 20;
/** In a trail's length. */
const HOLE = 1 << 30;

const RUN_BYTES = 4 << 20;
const MERGE_WINDOW_BYTES = 32 << 10;
/** How many runs are merged at once. */
export const MOST_RUNS = 192;
const SORTED_BYTES = 1 << 20;

export interface Tile {
  readonly zoom: number;
  readonly x: number;
  readonly y: number;
}

export class RunWriter {
  private readonly out = new ByteWriter(RUN_BYTES + (RUN_BYTES >> 3));
  private readonly sorted = new ByteWriter(RUN_BYTES + (RUN_BYTES >> 3));
  private starts: number[] = [];
  private tiles: number[] = [];

  get isFull(): boolean {
    return this.out.length >= RUN_BYTES;
  }

  /** At each zoom one of a feature's fragments `isHome`, and stands for it in the counts. */
  add(tile: Tile, layer: number, feature: WorldFeature, pieces: readonly { shape: Shape }[], isHome: boolean): void {
    const { out } = this;
    const start = out.length;
    const id = tileId(tile.zoom, tile.x, tile.y);
    const scale = (1 << tile.zoom) * EXTENT;
    const [left, top] = [tile.x * EXTENT, tile.y * EXTENT];
    this.starts.push(start);
    this.tiles.push(id);
    out.reserve(HEAD_BYTES);
    out.view.setFloat64(start + TILE_AT, id, true);
    out.view.setUint32(start + ATTRIBUTES_SIZE_AT, feature.attributes.length, true);
    out.view.setUint16(start + LAYER_AT, layer, true);
    out.bytes[start + TYPE_AT] = feature.type;
    out.bytes[start + HOME_AT] = Number(isHome);
    out.length += HEAD_BYTES;
    out.copy(feature.attributes);
    for (const { shape } of pieces) {
      for (const path of shape) {
        out.reserve(4 + 4 * path.length);
        const { view, length: head } = out;
        let at = head + 4;
        let last = -1;
        for (const vertex of path) {
          const point = pack(Math.floor(vertex[0] * scale - left + 0.5), Math.floor(vertex[1] * scale - top + 0.5));
          if (point === last) continue;
          view.setInt32(at, (last = point), true);
          at += 4;
        }
        view.setInt32(head, ((at - head - 4) >> 2) | (path === shape[0] ? 0 : HOLE), true);
        out.length = at;
      }
    }
    out.view.setUint32(start, out.length - start, true);
  }

  /** Appends the fragments to the file as one run, and forgets them. */
  flush(path: string): Span {
    const { out, sorted, starts, tiles } = this;
    starts.push(out.length);
    for (const index of tiles.map((_tile, index) => index).sort((a, b) => tiles[a] - tiles[b])) {
      sorted.copy(out.bytes, starts[index], starts[index + 1]);
    }
    const run = appendSpan(path, sorted.bytes.subarray(0, sorted.length));
    [out.length, sorted.length, this.starts, this.tiles] = [0, 0, [], []];
    return run;
  }
}

export class FragmentReader extends RecordReader {
  get tile(): number {
    return this.view.getFloat64(this.at + TILE_AT, true);
  }

  get layer(): number {
    return this.view.getUint16(this.at + LAYER_AT, true);
  }

  get type(): number {
    return this.bytes[this.at + TYPE_AT];
  }

  get isHome(): boolean {
    return this.bytes[this.at + HOME_AT] === 1;
  }

  get attributesStart(): number {
    return this.at + HEAD_BYTES;
  }

  get attributesEnd(): number {
    return this.attributesStart + this.view.getUint32(this.at + ATTRIBUTES_SIZE_AT, true);
  }

  get firstPoint(): number {
    return this.view.getInt32(this.attributesEnd + 4, true);
  }

  /** Visits each trail, moved to the nodes of a grid. A ring still has its closing point. */
  eachTrail(cell: number, visit: (trail: Trail, isHole: boolean) => void): void {
    const { view } = this;
    for (let at = this.attributesEnd; at < this.at + this.size;) {
      const head = view.getInt32(at, true);
      const end = at + 4 + 4 * (head & ~HOLE);
      const trail: Trail = [];
      let last = -1;
      for (at += 4; at < end; at += 4) {
        const point = snap(view.getInt32(at, true), cell);
        if (point !== last) trail.push((last = point));
      }
      visit(trail, head >= HOLE);
    }
  }
}

/** The fragments of whole tiles. Each tile ends where the next starts. */
export interface SortedTiles extends Span {
  readonly tileEnds: readonly number[];
}

/** Merges the runs onto the end of a file, and yields each megabyte or so once it is there. */
export function* mergeRuns(runs: readonly Span[], path: string): Generator<SortedTiles> {
  const readers = runs.map((run) => new FragmentReader(run, Buffer.allocUnsafeSlow(MERGE_WINDOW_BYTES)));
  const heads = Float64Array.from(readers, (reader) => (reader.next() ? reader.tile : Infinity));
  const out = new ByteWriter(SORTED_BYTES + MERGE_WINDOW_BYTES);
  const flush = (): number => {
    const { end } = appendSpan(path, out.bytes.subarray(0, out.length));
    out.length = 0;
    return end;
  };
  let written = flush();
  let [start, tileEnds]: [number, number[]] = [written, []];
  for (let tile = Math.min(...heads), next = Infinity; tile < Infinity; tile = next, next = Infinity) {
    for (let run = 0; run < readers.length; run++) {
      while (heads[run] === tile) {
        const reader = readers[run];
        out.copy(reader.bytes, reader.at, reader.at + reader.size);
        if (out.length > SORTED_BYTES) written = flush();
        heads[run] = reader.next() ? reader.tile : Infinity;
      }
      if (heads[run] < next) next = heads[run];
    }
    tileEnds.push(written + out.length);
    if (written + out.length - start < SORTED_BYTES && next < Infinity) continue;
    written = flush();
    yield { path, start, end: written, tileEnds };
    [start, tileEnds] = [written, []];
  }
}
