// Where the rings of a polygon or multipolygon meet themselves and one another.
import { kinks } from "@turf/kinks";
import Flatbush from "flatbush";
import type { Position } from "geojson";

/** Closed, and without repeated neighbours. */
export type Ring = readonly Position[];

export interface Contact {
  /** At a touch the rings share one point and each stays on its side of the other. */
  readonly kind: "crossing" | "overlap" | "touch";
  readonly rings: readonly [number, number];
  readonly at: Position;
}

interface Edge {
  readonly ring: number;
  readonly index: number;
  readonly from: Position;
  readonly to: Position;
}

/** Up to here, trying every pair is quicker than building an index. */
const FEW = 48;

/** Gives the items whose boxes meet `box`, and for a few items all of them. */
export function boxSearch(
  count: number,
  boxOf: (item: number) => readonly number[],
): (box: readonly number[]) => number[] {
  if (count <= FEW) {
    const all = [...Array(count).keys()];
    return () => all;
  }
  const index = new Flatbush(count);
  for (let item = 0; item < count; item++) {
    const [minX, minY, maxX, maxY] = boxOf(item);
    index.add(minX, minY, maxX, maxY);
  }
  index.finish();
  return ([minX, minY, maxX, maxY]) => index.search(minX, minY, maxX, maxY);
}

export function samePlace(a: Position, b: Position): boolean {
  return a[0] === b[0] && a[1] === b[1];
}

/** 1 if `c` lies left of the line from `a` to `b`, -1 if right, 0 if on it. */
function side(a: Position, b: Position, c: Position): number {
  return Math.sign((b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]));
}

function boxOfEdge({ from, to }: Edge): number[] {
  return [Math.min(from[0], to[0]), Math.min(from[1], to[1]), Math.max(from[0], to[0]), Math.max(from[1], to[1])];
}

function liesOn(point: Position, { from, to }: Edge): boolean {
  const isBetween = (axis: number): boolean => (point[axis] - from[axis]) * (point[axis] - to[axis]) <= 0;
  return isBetween(0) && isBetween(1) && side(from, to, point) === 0;
}

/** Turf's `kinks` tries every pair of edges; here an index first finds the few pairs that can meet. */
export function* contactsOf(rings: readonly Ring[]): Generator<Contact> {
  const edges = rings.flatMap((points, ring) =>
    points.slice(1).map((to, index) => ({ ring, index, from: points[index], to })),
  );
  const near = boxSearch(edges.length, (edge) => boxOfEdge(edges[edge]));
  for (const [number, edge] of edges.entries()) {
    for (const other of near(boxOfEdge(edge))) {
      const contact = other > number && contactOf(edge, edges[other], rings);
      if (contact) yield contact;
    }
  }
}

function contactOf(a: Edge, b: Edge, rings: readonly Ring[]): Contact | undefined {
  const straddlesA = side(a.from, a.to, b.from) * side(a.from, a.to, b.to);
  const straddlesB = straddlesA > 0 ? 1 : side(b.from, b.to, a.from) * side(b.from, b.to, a.to);
  if (straddlesB > 0) return undefined;
  const pair = [a.ring, b.ring] as const;
  if (straddlesA < 0 && straddlesB < 0) {
    const { features } = kinks({
      type: "MultiLineString",
      coordinates: [
        [a.from, a.to],
        [b.from, b.to],
      ],
    });
    return { kind: "crossing", rings: pair, at: features.at(0)?.geometry.coordinates ?? a.from };
  }
  const shared = [
    ...[b.from, b.to].filter((point) => liesOn(point, a)),
    ...[a.from, a.to].filter((point) => liesOn(point, b)),
  ];
  if (shared.length === 0) return undefined;
  const [at] = shared;
  if (shared.some((point) => !samePlace(point, at))) return { kind: "overlap", rings: pair, at };
  const gap = b.index - a.index;
  if (a.ring === b.ring && (gap === 1 || gap === rings[a.ring].length - 2)) return undefined;
  const isCrossing = crossesAt(at, neighboursOf(at, a, rings[a.ring]), neighboursOf(at, b, rings[b.ring]));
  return { kind: isCrossing ? "crossing" : "touch", rings: pair, at };
}

/** The ring's vertices before and after `point`, which lies on `edge`. */
function neighboursOf(point: Position, { index, from, to }: Edge, ring: Ring): Position[] {
  const edges = ring.length - 1;
  if (samePlace(point, from)) return [ring[(index + edges - 1) % edges], to];
  return [from, samePlace(point, to) ? ring[(index + 2) % edges] : to];
}

/** Whether the second path through `point` comes from one side of the first and leaves on the other. */
function crossesAt(point: Position, first: readonly Position[], second: readonly Position[]): boolean {
  const bearing = ([x, y]: Position): number => Math.atan2(y - point[1], x - point[0]);
  const [low, high] = first.map(bearing).sort((a, b) => a - b);
  const [comes, leaves] = second.map(bearing).map((angle) => Math.sign((angle - low) * (high - angle)));
  return comes * leaves < 0;
}
