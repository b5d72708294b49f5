// What each line and ring becomes, in memory that all threads share. A path is found by a hash of its coordinates, so
// that a feature needs no number, whichever chunk it comes in.
import type { Geometries } from "../../features/geometries.js";
import { shareAlong } from "../douglas-peucker.js";
import type { MetricAt } from "../metric.js";
import { mapRings } from "../planar-stage.js";
import { Noder } from "./noding.js";
import { gatherPaths, VertexIndex } from "./paths.js";
import { BorderThinning } from "./thin-borders.js";

export interface SimplifiedPaths {
  /** A hash table. Each slot has two words of hash, and the start and end in `xy`; the end is 0 in an empty one. */
  readonly slots: Uint32Array;
  readonly xy: Float64Array;
  /** As in `Noded`. */
  readonly origins: Uint32Array;
}

const SLOT = 4;
const PLANE = { xx: 1, xy: 0, yy: 1 };

/** Finds the path's slot, or the empty one that it would take, and gives its hash too. */
function slotOf(slots: Uint32Array, xy: Float64Array, start: number, end: number): [slot: number, ...hash: number[]] {
  const words = new Uint32Array(xy.buffer, xy.byteOffset + 16 * start, 4 * (end - start));
  let [a, b] = [end - start, 0x9e3779b9];
  for (const word of words) {
    a = Math.imul(a ^ word, 0x85ebca6b);
    a = (a ^ (a >>> 15)) >>> 0;
    b = Math.imul(b + word, 0xc2b2ae35);
    b = (b ^ (b >>> 13)) >>> 0;
  }
  let slot = SLOT * (a % (slots.length / SLOT));
  while (slots[slot + 3] !== 0 && (slots[slot] !== a || slots[slot + 1] !== b)) slot = (slot + SLOT) % slots.length;
  return [slot, a, b];
}

/** `snap` comes out of the tolerance, since a vertex may first move that far to its node. Both are in metres. */
export async function simplifyPaths(
  batches: AsyncIterable<Geometries>,
  tolerance: number,
  snap: number,
  metricAt: MetricAt,
): Promise<SimplifiedPaths> {
  const paths = await gatherPaths(batches);
  const index = new VertexIndex(paths);
  const noded = new Noder(paths, index, snap, metricAt).run();
  const isKept = new BorderThinning(paths, noded, index, tolerance - snap, metricAt).run();
  const count = paths.kinds.length;
  const kept = noded.nodes.subarray(0, noded.starts[count]).reduce((sum, node) => sum + Number(isKept(node)), 0);
  const slots = new Uint32Array(new SharedArrayBuffer(4 * SLOT * (Math.ceil(1.5 * count) + 1)));
  const xy = new Float64Array(new SharedArrayBuffer(16 * kept));
  const origins = new Uint32Array(new SharedArrayBuffer(4 * kept));
  for (let path = 0, filled = 0; path < count; path++) {
    const start = filled;
    for (let at = noded.starts[path]; at < noded.starts[path + 1]; at++) {
      const node = noded.nodes[at];
      if (!isKept(node)) continue;
      xy[2 * filled] = paths.xy[2 * node];
      xy[2 * filled + 1] = paths.xy[2 * node + 1];
      origins[filled++] = noded.origins[at];
    }
    const [slot, ...hash] = slotOf(slots, paths.xy, paths.starts[path], paths.starts[path + 1]);
    if (filled > start && slots[slot + 3] === 0) slots.set([...hash, start, filled], slot);
  }
  return { slots, xy, origins };
}

/** A point stays as it is, and so does a path too small to have nodes. */
export function withSimplifiedPaths(source: Geometries, { slots, xy, origins }: SimplifiedPaths): Geometries {
  return mapRings(source, (builder, start, end) => {
    const [slot] = slotOf(slots, source.xy, start, end);
    if (slots[slot + 3] === 0) for (let vertex = start; vertex < end; vertex++) builder.copyVertex(source, vertex);
    for (let at = slots[slot + 2]; at < slots[slot + 3]; at++) {
      const vertex = start + (origins[at] >>> 1);
      builder.vertex(xy[2 * at], xy[2 * at + 1]);
      if (!source.z && !source.m) continue;
      const next = vertex + (origins[at] & 1);
      const corners = Float64Array.of(...source.xy.subarray(2 * vertex, 2 * next + 2), xy[2 * at], xy[2 * at + 1]);
      const share = next > vertex ? shareAlong(corners, 2, 0, 1, PLANE) : 0;
      const [z, m] = [source.z, source.m].map((all) => (all ? all[vertex] + share * (all[next] - all[vertex]) : NaN));
      if (!Number.isNaN(z)) builder.setZ(builder.vertexCount - 1, z);
      if (!Number.isNaN(m)) builder.setM(builder.vertexCount - 1, m);
    }
  });
}
