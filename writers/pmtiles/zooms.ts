// Chooses the zoom levels that the user has not named, from the data's extent, detail and density.
import { joinExtents, type Extent } from "../../src/features/geometries.js";
import { DEEPEST_ZOOM, type TileOptions } from "../../src/formats/pmtiles/options.js";
import { extentAt, MEAN_EDGE_AT } from "./features.js";
import { EXTENT } from "./tile-space.js";

export interface Zooms {
  readonly min: number;
  readonly max: number;
}

const MOST_SAMPLES = 8192;
/** At the highest zoom, the mean edge of three features in four is at least this many units long. */
const UNITS_PER_EDGE = 64;
/** Points have no edges to go by. A unit is 0.6 m here, at the equator. */
const ZOOM_FOR_POINTS = 14;
/** A unit is 0.15 m. Only density leads deeper, as far as the second. */
const DEEPEST_FOR_DETAIL = 16;
const DEEPEST_FOR_DENSITY = 20;
/** Detail does not lead to a zoom at which the features' boxes cover more tiles than this. */
const MOST_TILES = 1e6;
/** Records of this size make a tile of up to about 500 KB. */
const MOST_RECORD_BYTES = 2e6;
const FEWEST_LEVELS = 5;

interface Sample {
  readonly extent: Extent;
  readonly edge: number;
  readonly size: number;
}

const inWorld = (ordinate: number): number => Math.min(1, Math.max(0, ordinate));

/** Keeps every nth feature, so the choice does not depend on where chunks were cut. */
export class FeatureSample {
  extent: Extent | null = null;
  count = 0;
  private samples: Sample[] = [];
  private stride = 1;

  add(view: DataView, at: number): void {
    const extent = extentAt(view, at).map(inWorld) as Extent;
    this.extent = joinExtents(this.extent, extent);
    if (this.count++ % this.stride) return;
    this.samples.push({ extent, edge: view.getFloat32(at + MEAN_EDGE_AT, true), size: view.getUint32(at, true) });
    if (this.samples.length < MOST_SAMPLES) return;
    this.samples = this.samples.filter((_sample, index) => index % 2 === 0);
    this.stride *= 2;
  }

  /** The highest zoom at which all the data is no wider than a tile. */
  get fittingZoom(): number {
    const [west, north, east, south] = this.extent ?? [0, 0, 1, 1];
    return Math.min(DEEPEST_ZOOM, Math.max(0, Math.floor(-Math.log2(Math.max(east - west, south - north)))));
  }

  zooms({ minZoom, maxZoom }: TileOptions): Zooms {
    const max = maxZoom ?? Math.max(minZoom ?? 0, this.zoomForDensity(this.zoomForDetail()));
    return { min: minZoom ?? Math.max(0, Math.min(this.fittingZoom - 2, max + 1 - FEWEST_LEVELS)), max };
  }

  private zoomForDetail(): number {
    const { samples } = this;
    const edges = samples.flatMap(({ edge }) => edge || []).sort((a, b) => a - b);
    const forEdges = edges.length ? Math.ceil(Math.log2(UNITS_PER_EDGE / EXTENT / edges[edges.length >> 2])) : 0;
    const forPoints = edges.length < samples.length ? ZOOM_FOR_POINTS : 0;
    const area = samples.reduce((sum, { extent: box }) => sum + (box[2] - box[0]) * (box[3] - box[1]), 0);
    const forArea = Math.floor(Math.log2(MOST_TILES / Math.min(1, area * this.stride)) / 2);
    return Math.min(Math.max(forEdges, forPoints, this.fittingZoom + FEWEST_LEVELS - 1), DEEPEST_FOR_DETAIL, forArea);
  }

  private zoomForDensity(zoom: number): number {
    for (let deeper = zoom; deeper <= DEEPEST_FOR_DENSITY; deeper++) if (!this.isCrowded(deeper)) return deeper;
    // The features lie on top of one another, and no zoom would part them.
    return zoom;
  }

  private isCrowded(zoom: number): boolean {
    const side = 2 ** zoom;
    const loads = new Map<number, number>();
    for (const { extent, size } of this.samples) {
      const tile = Math.floor(extent[0] * side) * (side + 1) + Math.floor(extent[1] * side);
      const tilesAcross = Math.max(1, side * Math.max(extent[2] - extent[0], extent[3] - extent[1]));
      // A few samples alone do not make a crowd.
      const load = (loads.get(tile) ?? 0) + Math.min((size * this.stride) / tilesAcross, MOST_RECORD_BYTES / 4);
      if (load > MOST_RECORD_BYTES) return true;
      loads.set(tile, load);
    }
    return false;
  }
}
