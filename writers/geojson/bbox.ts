import { extentOf, type Geometries } from "../../src/features/geometries.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import { writeNumber } from "../../src/formats/numbers.js";
import type { Precision } from "../../src/formats/precision.js";
import { partExtent } from "../../src/geometry/shapes.js";

/** Least x, y and Z, then the greatest. Z runs from Infinity to -Infinity where there is none. */
export type Bounds = readonly number[];

/** The bounds of the parts from `first` up to `end`; null when they have no vertices. */
export function boundsOf({ xy, z, partRings, ringVertices }: Geometries, first: number, end: number): Bounds | null {
  const [start, stop] = [ringVertices[partRings[first]], ringVertices[partRings[end]]];
  const extent = extentOf(xy, start, stop);
  let [minZ, maxZ] = [Infinity, -Infinity];
  for (let vertex = start; z && vertex < stop; vertex++) {
    if (z[vertex] < minZ) minZ = z[vertex];
    if (z[vertex] > maxZ) maxZ = z[vertex];
  }
  return extent && [extent[0], extent[1], minZ, extent[2], extent[3], maxZ];
}

export function joinBounds(a: Bounds | null, b: Bounds | null): Bounds | null {
  return a && b ? a.map((bound, i) => (i < 3 ? Math.min : Math.max)(bound, b[i])) : (a ?? b);
}

/** For parts on both sides of the antimeridian, the box across it, with west > east (RFC 7946, section 5.2). */
export function acrossAntimeridian(bounds: Bounds, geometries: Geometries, first: number, end: number): Bounds {
  if (bounds[0] !== -180 || bounds[3] !== 180) return bounds;
  const extents = Array.from({ length: end - first }, (_, i) => partExtent(geometries, first + i));
  let [west, east, reached, widestGap] = [-180, 180, -180, 0];
  for (const [from, , to] of extents.filter((extent) => extent !== null).sort((a, b) => a[0] - b[0])) {
    if (from - reached > widestGap) [west, east, widestGap] = [from, reached, from - reached];
    reached = Math.max(reached, to);
  }
  return bounds.with(0, west).with(3, east);
}

/** Writes the member, with Z if the one that it replaces had six numbers. */
export function writeBbox(out: ByteWriter, bounds: Bounds, formerLength: number, precision: Precision): void {
  const hasZ = formerLength >= 6 && bounds[2] <= bounds[5];
  for (const i of hasZ ? [0, 1, 2, 3, 4, 5] : [0, 1, 3, 4]) {
    out.text(i === 0 ? '"bbox":[' : ",");
    writeNumber(out, bounds[i], i % 3 === 2 ? precision.z : precision.xy);
  }
  out.text("]");
}
