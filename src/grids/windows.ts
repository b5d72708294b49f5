// The fast path for a grid with too many cells for a polynomial each, such as a state's grid of 30 m: the kernel
// interpolates in small windows of its nodes, which are copied there on demand.
import type { Pass } from "../geodesy/patches/squares.js";
import { claimSlot, newOwner, WINDOW_CACHE } from "../kernel/cache.js";
import type { Kernel } from "../kernel/kernel.js";
import { MAX_ITERATIONS, WINDOW_CELLS, WINDOW_ROW_STEP } from "../kernel/layout.js";
import { latticeAt, type Lattice } from "./lattice.js";

const WINDOW_NODES = WINDOW_CELLS + 1;
/** With more columns or rows, the index of a window would be ambiguous. */
const MOST_CELLS = WINDOW_CELLS * 2 ** 15;
/** In cells. Lattices that come this near to each other count as overlapping. */
const NEAR = 0.01;

interface Source {
  readonly lattice: Lattice;
  readonly owner: number;
  /** The overlapping lattices that take precedence: its children, and those before it or its parents. */
  readonly rivals: readonly Lattice[];
}

type Box = Pick<Lattice, "west" | "south" | "east" | "north">;

function overlaps(box: Box, lattice: Lattice): boolean {
  const slackX = NEAR * Math.abs(lattice.layout.longitudeStep);
  const slackY = NEAR * Math.abs(lattice.layout.latitudeStep);
  // A lattice may count its longitudes a whole turn further.
  const turns = 2 * Math.PI * Math.round((box.west + box.east - lattice.west - lattice.east) / (4 * Math.PI));
  const meetsInX = box.west - turns <= lattice.east + slackX && box.east - turns >= lattice.west - slackX;
  return meetsInX && box.south <= lattice.north + slackY && box.north >= lattice.south - slackY;
}

function isWithin(box: Box, outer: Box): boolean {
  const slack = 1e-12;
  const isWithinX = box.west >= outer.west - slack && box.east <= outer.east + slack;
  return isWithinX && box.south >= outer.south - slack && box.north <= outer.north + slack;
}

/** Undefined for a lattice that is left to the general path. `ahead` are those that precede the `siblings`' parents. */
function sourceOf(lattice: Lattice, siblings: readonly Lattice[], ahead: readonly Lattice[] = []): Source | undefined {
  if (Math.max(lattice.layout.columns, lattice.layout.rows) > MOST_CELLS) return undefined;
  for (const [index, sibling] of siblings.entries()) {
    if (!isWithin(lattice, sibling)) continue;
    const before = [...ahead, ...siblings.slice(0, index)].filter((other) => overlaps(lattice, other));
    if (sibling === lattice) return { lattice, owner: newOwner(), rivals: [...before, ...lattice.children] };
    const source = sourceOf(lattice, sibling.children, before);
    if (source) return source;
  }
  return undefined;
}

class Windows {
  private readonly sources = new Map<Lattice, Source | undefined>();
  /** The lattice of the last point, which mostly is that of the next. */
  private current: Source | undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly lattices: readonly Lattice[],
    private readonly inverse: boolean,
  ) {}

  shift(start: number, end: number): void {
    const { doubles, results } = this.kernel;
    for (let at = start, stops = 0; at < end;) {
      const { current } = this;
      const next = current ? this.shiftBy(current, at, end) : at;
      if (next === end) return;
      stops = next === at ? stops + 1 : 1;
      at = next;
      const window = results[0];
      this.current = this.sourceAt(at);
      if (this.current && this.current !== current) continue;
      // Each pass of an inverse may need another window, and two of them could evict each other for ever.
      if (this.current && window >= 0 && stops <= MAX_ITERATIONS + 2) this.install(this.current, window);
      else {
        doubles.fill(NaN, at / 8, at / 8 + 2);
        at += 16;
        stops = 0;
      }
    }
  }

  private shiftBy({ lattice: { layout }, owner }: Source, at: number, end: number): number {
    const { longitude, latitude, longitudeStep, latitudeStep, columns, rows } = layout;
    return this.kernel.run.shiftByWindows(
      at,
      end,
      owner,
      longitude,
      latitude,
      1 / longitudeStep,
      1 / latitudeStep,
      columns - 1,
      rows - 1,
      Number(this.inverse),
    );
  }

  private sourceAt(point: number): Source | undefined {
    const { lattices, sources } = this;
    const lattice = latticeAt(lattices, this.kernel.doubles, point / 8);
    if (lattice && !sources.has(lattice)) sources.set(lattice, sourceOf(lattice, lattices));
    return lattice && sources.get(lattice);
  }

  /** A window into which a rival reaches is all NaN, so the kernel answers only for points that are surely this lattice's. */
  private install({ lattice, owner, rivals }: Source, index: number): void {
    const { kernel } = this;
    const column = WINDOW_CELLS * (index % WINDOW_ROW_STEP);
    const row = WINDOW_CELLS * Math.floor(index / WINDOW_ROW_STEP);
    const first = claimSlot(kernel, WINDOW_CACHE, owner, index) / 4;
    // Also until it is read, in case the file turns out to be damaged.
    kernel.singles.fill(NaN, first, first + 2 * WINDOW_NODES ** 2);
    if (rivals.some((rival) => overlaps(windowBox(lattice, column, row), rival))) return;
    lattice.copyShifts(column, row, WINDOW_NODES, kernel.singles, first);
  }
}

function windowBox({ layout }: Lattice, column: number, row: number): Box {
  const longitudes = [column, column + WINDOW_CELLS].map((node) => layout.longitude + node * layout.longitudeStep);
  const latitudes = [row, row + WINDOW_CELLS].map((node) => layout.latitude + node * layout.latitudeStep);
  const [west, east] = [Math.min(...longitudes), Math.max(...longitudes)];
  return { west, east, south: Math.min(...latitudes), north: Math.max(...latitudes) };
}

/** Shifts longitudes and latitudes by bilinear `lattices`, to the same bits as the general path. */
export function windowsPass(kernel: Kernel, lattices: readonly Lattice[], inverse: boolean): Pass {
  const windows = new Windows(kernel, lattices, inverse);
  return (start, end) => {
    windows.shift(start, end);
    return false;
  };
}
