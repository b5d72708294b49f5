// The third step: the fragments of each tile are generalized, thinned until the tile is small enough, and compressed.
import { createHash } from "node:crypto";
import { POINT } from "../../src/features/geometries.js";
import { releaseBytes, takeBytes, type Chunk } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { compress } from "./archive.js";
import { FragmentReader, type SortedTiles } from "./fragments.js";
import { onGrid, smallestShape } from "./generalize.js";
import { POINT_LIMIT, snap, zoomOf, type Trail } from "./tile-space.js";
import { TileEncoder } from "./vector-tile.js";

/** As stored. */
export const MOST_TILE_BYTES = 500_000;
/** Before compression. This bounds the memory for a tile, here and in the browser. */
const MOST_PLAIN_BYTES = 1_500_000;
/** The grid below the highest zoom, in units: a quarter of a pixel. */
const USUAL_CELL = 2;
/** Features that are too many even for this grid lie on top of one another, and only every nth is kept. */
const COARSEST_CELL = 256;
const WINDOW_BYTES = 1_250_000;

export interface BuildTask {
  readonly tiles: SortedTiles;
  readonly layerNames: readonly string[];
  readonly maxZoom: number;
}

/** Its bytes follow those of the tile before it. */
export interface BuiltTile {
  readonly id: number;
  readonly size: number;
  readonly digest: string;
  /** Set where it was thinned. */
  readonly thinning?: Thinning;
}

export interface Thinning {
  /** The grid, in units. */
  readonly cell: number;
  readonly leftOut: number;
}

type Compressed = Omit<BuiltTile, "id" | "size"> & { readonly bytes: Buffer };

/** Reads the tile's fragments again for each try, since they may be more than memory holds. */
class TileBuilder {
  private start = 0;
  private end = 0;
  private previous: { readonly plain: Buffer; readonly compressed: Compressed } | undefined;

  constructor(
    private readonly reader: FragmentReader,
    private readonly encoder: TileEncoder,
  ) {}

  /** Gives the tile's id. */
  turnTo(start: number, end: number): number {
    [this.start, this.end] = [start, end];
    this.rewind().next();
    return this.reader.tile;
  }

  complete(): Compressed {
    this.addAll(1, Infinity);
    return this.compressed();
  }

  limited(): Compressed {
    const whole = this.addAll(USUAL_CELL, MOST_PLAIN_BYTES) && this.compressed();
    if (whole && whole.bytes.length <= MOST_TILE_BYTES) return whole;
    const count = this.count();
    for (let coarseness = 2 * USUAL_CELL; ; coarseness *= 2) {
      const cell = Math.min(coarseness, COARSEST_CELL);
      const stride = coarseness / cell;
      const isLast = stride >= count && cell === COARSEST_CELL;
      const leftOut = this.addThinned(cell, stride, isLast ? Infinity : MOST_PLAIN_BYTES);
      if (leftOut === undefined) continue;
      const tile = this.compressed();
      if (isLast || tile.bytes.length <= MOST_TILE_BYTES) return { ...tile, thinning: { cell, leftOut } };
    }
  }

  private rewind(): FragmentReader {
    this.reader.seek(this.start, this.end);
    return this.reader;
  }

  private count(): number {
    let count = 0;
    for (const fragment = this.rewind(); fragment.next();) count++;
    return count;
  }

  /** On the first grid from `cell` downwards that leaves something of it. */
  private visible(cell: number): Trail[] {
    const { reader } = this;
    const trails = onGrid(reader, reader.type === POINT ? 1 : cell);
    return trails.length > 0 ? trails : cell > 1 ? this.visible(1) : smallestShape(reader);
  }

  /** False if they take more than `limit` bytes. */
  private addAll(cell: number, limit: number): boolean {
    const { encoder } = this;
    encoder.clear();
    for (const fragment = this.rewind(); fragment.next() && encoder.size <= limit;) {
      encoder.add(fragment, this.visible(cell));
    }
    return encoder.size <= limit;
  }

  /**
   * Adds the lines and polygons that the grid leaves something of. Then each node that is still bare gets the first of
   * the points and smaller features near it, so that no place with data looks empty. Gives how many were left out.
   */
  private addThinned(cell: number, stride: number, limit: number): number | undefined {
    const { encoder, reader } = this;
    const [added, taken] = [new Set<number>(), new Set<number>()];
    const nodeOf = (point: number): number => (4 * reader.layer + reader.type) * POINT_LIMIT + snap(point, cell);
    const take = (point: number): boolean => taken.size < taken.add(nodeOf(point)).size;
    encoder.clear();
    for (let index = 0, fragment = this.rewind(); fragment.next(); index++) {
      const trails = fragment.type === POINT || index % stride ? [] : onGrid(fragment, cell);
      if (trails.length === 0) continue;
      encoder.add(fragment, trails);
      if (encoder.size > limit) return undefined;
      added.add(index);
      for (const trail of trails) trail.forEach(take);
    }
    let [leftOut, bare] = [0, 0];
    for (let index = 0, fragment = this.rewind(); fragment.next(); index++) {
      if (added.has(index)) continue;
      let trails: Trail[] = [];
      if (fragment.type === POINT) trails = [onGrid(fragment, 1)[0].filter(take)];
      else if (take(fragment.firstPoint)) trails = [[fragment.firstPoint]];
      if (trails.at(0)?.length && bare++ % stride === 0) {
        encoder.add(fragment, fragment.type === POINT ? trails : this.visible(Math.max(USUAL_CELL, cell / 4)));
      } else if (fragment.isHome) leftOut++;
      if (encoder.size > limit) return undefined;
    }
    return leftOut;
  }

  /** The tiles inside a large polygon are all the same, and are compressed once. */
  private compressed(): Compressed {
    const plain = this.encoder.bytes();
    if (this.previous?.plain.equals(plain)) return this.previous.compressed;
    const bytes = compress(plain);
    const compressed = { bytes, digest: createHash("sha256").update(bytes).digest().toString("latin1", 0, 16) };
    this.previous = plain.length < Buffer.poolSize ? { plain: Buffer.from(plain), compressed } : undefined;
    return compressed;
  }
}

export function buildTiles({ tiles, layerNames, maxZoom }: BuildTask): Chunk<BuiltTile[]> {
  const window = takeBytes(WINDOW_BYTES);
  const encoder = new TileEncoder(layerNames);
  const builder = new TileBuilder(new FragmentReader(tiles, window), encoder);
  const out = new ByteWriter(MOST_TILE_BYTES);
  const meta = tiles.tileEnds.map((end, index): BuiltTile => {
    const id = builder.turnTo(index ? tiles.tileEnds[index - 1] : tiles.start, end);
    const { bytes, digest, thinning } = zoomOf(id) === maxZoom ? builder.complete() : builder.limited();
    out.copy(bytes);
    return { id, size: bytes.length, digest, thinning };
  });
  releaseBytes(window);
  encoder.release();
  return { bytes: [out.finish()], meta };
}
