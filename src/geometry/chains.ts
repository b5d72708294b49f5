// The stretches of lines and rings that lie in a box.
import type { Extent } from "../features/geometries.js";
import { between, samePlace, type Path, type Vertex } from "./shapes.js";

/** The part of the edge within the box, with new vertices exactly on the border; null if that is a point or nothing. */
export function clipEdge(a: Vertex, b: Vertex, box: Extent): [Vertex, Vertex] | null {
  let [from, to] = [a, b];
  for (let bound = 0; bound < 4; bound++) {
    const axis = bound & 1;
    const inward = bound < 2 ? 1 : -1;
    const fromDepth = inward * (from[axis] - box[bound]);
    const toDepth = inward * (to[axis] - box[bound]);
    if (fromDepth >= 0 && toDepth >= 0) continue;
    if (fromDepth <= 0 && toDepth <= 0) return null;
    // Always from the inner end, so that neighbours who share the edge get the same vertex.
    const [inner, outer] = fromDepth > 0 ? [from, to] : [to, from];
    const crossing = between(inner, outer, (box[bound] - inner[axis]) / (outer[axis] - inner[axis]));
    crossing[axis] = box[bound];
    if (fromDepth > 0) to = crossing;
    else from = crossing;
  }
  return [from, to];
}

function isOnBorder([x, y]: Vertex, box: Extent): boolean {
  return x <= box[0] || y <= box[1] || x >= box[2] || y >= box[3];
}

function runsAlongBorder(a: Vertex, b: Vertex, box: Extent): boolean {
  return box.some((bound, i) => a[i & 1] === bound && b[i & 1] === bound);
}

/**
 * Takes the edges of one path in order. A line's chains keep what runs along the border. A ring's chains end wherever
 * they touch it, since the border is joined to them afterwards.
 */
export class Chains {
  private readonly chains: Path[] = [];
  private open: Path | null = null;

  constructor(
    private readonly box: Extent,
    private readonly isRing: boolean,
  ) {}

  add(a: Vertex, b: Vertex): void {
    const edge = clipEdge(a, b, this.box);
    if (!edge) return;
    const [from, to] = edge;
    if (this.isRing && runsAlongBorder(from, to, this.box)) return;
    if (this.open && samePlace(this.open[this.open.length - 1], from) && from === a) this.open.push(to);
    else this.chains.push((this.open = [from, to]));
    if (this.isRing ? isOnBorder(to, this.box) : to !== b) this.open = null;
  }

  finish(): Path[] {
    const { chains, open } = this;
    // A ring that starts inside the box starts in the middle of a chain.
    if (this.isRing && open && chains.length > 1) return [open.concat(chains[0].slice(1)), ...chains.slice(1, -1)];
    return chains;
  }
}
