// Closes the chains of a cut polygon along the border of the box (after Weiler and Atherton 1977). The polygon lies on
// the left of every chain, so from where one leaves the box the border is followed counter-clockwise to the next.
import type { Extent } from "../features/geometries.js";
import { EdgeIndex } from "./edge-index.js";
import { between, closed, ringArea, samePlace, sweptArea, type Path, type Shape, type Vertex } from "./shapes.js";

interface Crossing {
  readonly chain: number;
  readonly isEntry: boolean;
  /** Bottom, right, top or left, each with the corner at which it starts. */
  readonly side: number;
  readonly along: number;
  /** Orders chains that meet in one place as if the box were a little smaller. */
  readonly angle: number;
}

interface Link {
  readonly next: number;
  readonly corners: readonly number[];
}

/** The corners at which the four sides start. */
export function cornersOf([minX, minY, maxX, maxY]: Extent): [number, number][] {
  return [
    [minX, minY],
    [maxX, minY],
    [maxX, maxY],
    [minX, maxY],
  ];
}

function crossingOf(chains: readonly Path[], chain: number, isEntry: boolean, box: Extent): Crossing {
  const path = chains[chain];
  const [[x, y], inner] = isEntry ? path : [path[path.length - 1], path[path.length - 2]];
  const side = y <= box[1] && x < box[2] ? 0 : x >= box[2] && y < box[3] ? 1 : y >= box[3] && x > box[0] ? 2 : 3;
  const [dx, dy] = [inner[0] - x, inner[1] - y];
  const turned = [dx, dy, -dx, -dy];
  return { chain, isEntry, side, along: [x, y, -x, -y][side], angle: Math.atan2(turned[(side + 1) % 4], turned[side]) };
}

const stepOf = ({ isEntry }: Crossing): number => (isEntry ? -1 : 1);

/**
 * How often the polygon winds around the first corner, which the chains alone do not tell if a ring crosses itself.
 * By Green's theorem its `area` in the box is the integral of (x - minX) dy along the chains and the right side.
 */
function firstWinding(chains: readonly Path[], crossings: readonly Crossing[], box: Extent, area: number): number {
  const [width, height] = [box[2] - box[0], box[3] - box[1]];
  let rest = area;
  for (const chain of chains) for (let i = 1; i < chain.length; i++) rest -= sweptArea(chain[i - 1], chain[i], box[0]);
  for (const one of crossings) rest -= stepOf(one) * width * ([height, box[3] - one.along].at(one.side) ?? 0);
  return Math.round(rest / (width * height));
}

/**
 * Pairs exits and entries like brackets. In a valid polygon they alternate; a loop of the opposite sense leads the
 * other way along the border. `isCovered` if the polygon holds all of the border besides.
 */
function linksOf(crossings: readonly Crossing[], winding: number): { links: Link[]; isCovered: boolean } {
  const links: Link[] = [];
  const open: Crossing[] = [];
  const early: Crossing[] = [];
  const close = (last: Crossing, laps: number): void => {
    const first = open.pop() as Crossing;
    const corners = Array.from({ length: last.side - first.side + 4 * laps }, (_, i) => (first.side + 1 + i) % 4);
    if (last.isEntry) links[first.chain] = { next: last.chain, corners };
    else links[last.chain] = { next: first.chain, corners: corners.reverse() };
  };
  let isCovered = winding > 0;
  for (const crossing of crossings) {
    if (stepOf(crossing) * winding >= 0) open.push(crossing);
    else if (open.length > 0) close(crossing, 0);
    else early.push(crossing);
    winding += stepOf(crossing);
    isCovered &&= winding > 0;
  }
  for (const crossing of early) close(crossing, 1);
  return { links, isCovered };
}

function ringsOf(chains: readonly Path[], links: readonly Link[], box: Extent): Path[] {
  const places = cornersOf(box);
  const isUsed = chains.map(() => false);
  const rings: Path[] = [];
  for (let first = 0; first < chains.length; first++) {
    const ring: Path = [];
    const append = (vertex: Vertex): void => {
      if (ring.length === 0 || !samePlace(ring[ring.length - 1], vertex)) ring.push(vertex);
    };
    for (let chain = first; !isUsed[chain]; chain = links[chain].next) {
      isUsed[chain] = true;
      chains[chain].forEach(append);
      const { next, corners } = links[chain];
      const exit = ring[ring.length - 1];
      corners.forEach((corner, i) => {
        const [, , z, m] = between(exit, chains[next][0], (i + 1) / (corners.length + 1));
        append([...places[corner], z, m]);
      });
    }
    if (ring.length > 2) rings.push(closed(ring));
  }
  // The loops of a ring that crosses itself can cancel out, so its own area does not tell whether it is flat.
  return rings.filter((ring) => ring.some((vertex) => ringArea([ring[0], ring[1], vertex, ring[0]]) !== 0));
}

function withNearestOrdinates(x: number, y: number, ring: Path): Vertex {
  const distance = (vertex: Vertex): number => (vertex[0] - x) ** 2 + (vertex[1] - y) ** 2;
  const [, , z, m] = ring.reduce((best, vertex) => (distance(vertex) < distance(best) ? vertex : best));
  return [x, y, z, m];
}

/** Whether the chains of a ring are that ring, whole. */
function isWhole(chains: readonly Path[]): boolean {
  return chains.length === 1 && samePlace(chains[0][0], chains[0][chains[0].length - 1]);
}

/**
 * The polygons that one polygon leaves in the box, from the chains of each of its rings, the `outer` ring first, and
 * its `area` there, in which a loop of the opposite sense counts as negative.
 */
export function rejoin(ringChains: readonly Path[][], box: Extent, area: number, outer: Path): Shape[] {
  const cut = ringChains.filter((chains) => !isWhole(chains)).flat();
  const crossings = cut
    .flatMap((_, chain) => [crossingOf(cut, chain, false, box), crossingOf(cut, chain, true, box)])
    .sort((a, b) => a.side - b.side || a.along - b.along || b.angle - a.angle || +a.isEntry - +b.isEntry);
  const { links, isCovered } = linksOf(crossings, firstWinding(ringChains.flat(), crossings, box, area));
  const outers = ringsOf(cut, links, box);
  if (isCovered) outers.unshift(closed(cornersOf(box).map(([x, y]) => withNearestOrdinates(x, y, outer))));
  if (isWhole(ringChains[0])) outers.push(ringChains[0][0]);
  const polygons = outers.map((ring) => [ring]);
  const holes = ringChains.slice(1).filter(isWhole).flat();
  if (polygons.length === 0 || holes.length === 0) return polygons;
  const index = polygons.length > 1 ? new EdgeIndex(polygons) : undefined;
  for (const hole of holes) {
    const [x, y] = between(hole[0], hole[1], 0.5);
    polygons[Math.max(0, index?.ownerAt(x, y) ?? 0)].push(hole);
  }
  return polygons;
}
