// Finds the longitude, latitude and ellipsoidal height of each vertex of a feature.
import { toGeodetic } from "../crs/conversion.js";
import type { Crs } from "../crs/model.js";
import { valueOf, type Batch } from "../features/batch.js";
import { UsageError, type Problem } from "../features/errors.js";
import { firstVertex } from "../features/geometries.js";
import type { Ledger, Warning } from "../features/ledger.js";
import { Room } from "../features/room.js";
import { valueNumber, valueText } from "../features/values.js";
import type { GroundPoint } from "../geodesy/ground/factors.js";
import { STRIDE, type Operation } from "../geodesy/operation.js";
import { openCoarseEgm96 } from "./egm96.js";
import { GREATEST_GEOID_HEIGHT, isPlausibleHeight, type GroundHeightPlan } from "./height-options.js";
import { Placement } from "./placement.js";

type Geoid = (longitude: number, latitude: number) => number;

function spread(xy: Float64Array, vertices: Float64Array): void {
  for (let i = 0, at = 0; i < xy.length; i += 2, at += STRIDE) {
    vertices[at] = xy[i];
    vertices[at + 1] = xy[i + 1];
    vertices[at + 2] = 0;
    vertices[at + 3] = NaN;
  }
}

export class Ground {
  /** Per vertex of the last batch: longitude and latitude in radians, ellipsoidal height, and geoid height or NaN. */
  vertices: Float64Array = new Float64Array(0);
  private readonly room = new Room();

  constructor(
    readonly placement: Placement,
    private readonly geodetic: Operation,
    private readonly heights: GroundHeightPlan | null,
    private readonly geoid: Geoid | undefined,
  ) {}

  /** Fills `vertices` with the positions; heights are 0 until `lift`. They last until `room` is used again. */
  locate({ geometries: { xy } }: Batch, room = this.room): void {
    this.vertices = room.take((STRIDE * xy.length) / 2);
    spread(xy, this.vertices);
    this.geodetic.forward(this.vertices);
  }

  /** The longitude and latitude of coordinates in the CRS, NaN if they have none. */
  pointAt(x: number, y: number, height: number): GroundPoint {
    const at = Float64Array.of(x, y, 0, NaN);
    this.geodetic.forward(at);
    return { longitude: at[0], latitude: at[1], height };
  }

  /** The problem of a feature with a vertex that has no position or is misplaced. A merely far one gets a warning. */
  misplaced({ geometries }: Batch, feature: number, ledger?: Ledger): Problem | undefined {
    const { vertices, placement } = this;
    const { xy } = geometries;
    const start = firstVertex(geometries, feature);
    const end = firstVertex(geometries, feature + 1);
    if (placement.areSafe(vertices, start, end)) return undefined;
    let far: Warning | undefined;
    for (let v = start; v < end; v++) {
      const pointStatus = placement.pointStatus(
        xy[2 * v],
        xy[2 * v + 1],
        vertices[STRIDE * v],
        vertices[STRIDE * v + 1],
      );
      if (pointStatus && "reason" in pointStatus) return pointStatus;
      far ??= pointStatus;
    }
    if (far) ledger?.warn(far.code, far.message);
    return undefined;
  }

  /** Gives the feature's vertices their heights, or says why it cannot. */
  lift(batch: Batch, feature: number): Problem | undefined {
    const { heights, vertices } = this;
    if (!heights) return undefined;
    const { geometries } = batch;
    const { source, geoid } = heights;
    const constant = typeof source === "object" ? this.numberIn(batch, feature, source.field) : source;
    const geoidField = geoid && typeof geoid === "object" && "field" in geoid ? geoid.field : undefined;
    const ownGeoid = geoidField === undefined ? NaN : this.numberIn(batch, feature, geoidField);
    const level = constant === "z" ? NaN : constant;
    const z = constant === "z" ? geometries.z : null;
    const { metresPerUnit } = heights;
    const geoidAt = this.geoid;
    const isLevelPlausible = isPlausibleHeight(level * metresPerUnit);
    for (let v = firstVertex(geometries, feature), end = firstVertex(geometries, feature + 1); v < end; v++) {
      const at = STRIDE * v;
      const given = z ? z[v] : level;
      if (!isLevelPlausible && !isPlausibleHeight(given * metresPerUnit)) {
        return badHeight(batch, feature, typeof source === "object" ? source.field : undefined, given);
      }
      vertices[at + 2] = given * metresPerUnit;
      if (geoid === null) continue;
      const geoidHeight = geoidAt ? geoidAt(vertices[at], vertices[at + 1]) : ownGeoid;
      if (!(Math.abs(geoidHeight) <= GREATEST_GEOID_HEIGHT)) {
        return geoidField === undefined ? OFF_GEOID : badHeight(batch, feature, geoidField, ownGeoid);
      }
      vertices[at + 2] += geoidHeight;
      vertices[at + 3] = geoidHeight;
    }
    return undefined;
  }

  private numberIn(batch: Batch, feature: number, field: string): number {
    return valueNumber(valueOf(batch, feature, field), this.heights?.decimalMark);
  }
}

/** Without `heights`, every vertex stays on the ellipsoid. */
export async function openGround(crs: Crs, heights: GroundHeightPlan | null, areaCheck = true): Promise<Ground> {
  const geodetic = await toGeodetic(crs);
  return new Ground(
    new Placement(crs, geodetic, areaCheck),
    geodetic,
    heights,
    await openGeoid(heights?.geoid ?? null),
  );
}

/** Undefined where the geoid height is not needed, or is each feature's own. */
export async function openGeoid(geoid: GroundHeightPlan["geoid"]): Promise<Geoid | undefined> {
  if (geoid === "egm96") return openCoarseEgm96();
  if (typeof geoid === "number") return () => geoid;
  if (geoid === null || "field" in geoid) return undefined;
  const { openGrid } = await import("../grids/open.js");
  const grid = await openGrid(geoid.grid);
  if (grid.kind === "vertical" && (grid.holds ?? "geoid") === "geoid") {
    return (longitude, latitude) => grid.heightAt(longitude, latitude);
  }
  throw new UsageError({
    code: "wrong-grid-kind",
    reason: `${geoid.grid} is a ${grid.kind === "vertical" ? "height offset" : grid.kind} grid, not a geoid.`,
    remedy: "Name a grid of geoid heights (GTX or GeoTIFF), or none to use the bundled EGM96.",
  });
}

export const OFF_GEOID: Problem = {
  code: "off-grid",
  reason: "The geoid grid has no value at this place.",
  remedy: "Use a geoid grid that covers the data, a constant geoid height, or the bundled EGM96.",
};

function badHeight(batch: Batch, feature: number, field: string | undefined, height: number): Problem {
  const place = field === undefined ? "Z" : `Field "${field}"`;
  if (!Number.isNaN(height)) {
    return {
      code: "implausible-height",
      reason: `${place} is ${height}, which is not a plausible height.`,
      remedy: "Replace no-data values, and state the unit if the heights are in feet.",
    };
  }
  const text = field === undefined ? "" : valueText(valueOf(batch, feature, field));
  return {
    code: "missing-height",
    reason: text === "" ? `${place} has no value, so the height is not known.` : `${place} is "${text}", not a number.`,
    remedy: "Fill in the height, or give one height in metres for all features.",
  };
}
