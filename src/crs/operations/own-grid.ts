// What the header of a file given with --grid says: the kind of step, and the datums that it joins.
import { basename } from "node:path";
import { UsageError } from "../../features/errors.js";
import type { Notes } from "../../features/notes.js";
import { DEGREE } from "../../geodesy/operation.js";
import type { HorizontalGrid } from "../../grids/grid.js";
import { openGrid } from "../../grids/open.js";
import type { GeodeticDatum } from "../model.js";
import { parseCrsText } from "../parse.js";
import { ellipsoidGap, findDatum } from "../registry/datums.js";
import { crsByCode } from "../registry/registry.js";
import { widthOf } from "./areas.js";
import { datumLabel } from "./describe.js";
import { wrongGrid } from "./grid-steps.js";
import type { Ellipsoids, Step } from "./model.js";

export interface OwnGrid {
  /** The datums, where the header names ones that are known. */
  readonly from?: string;
  readonly to?: string;
  step(ellipsoids: Ellipsoids): Step;
}

/** In metres: datums whose ellipsoids differ by more lie tens of metres apart, and a correction stays under the second. */
const OTHER_ELLIPSOID = 10;
const CORRECTION = 2;
const EARTH_RADIUS = 6371000;

function headerDatum(name: string | undefined): string | undefined {
  return name === undefined ? undefined : (name.includes(":") ? crsByCode(name)?.datum : findDatum(name))?.id;
}

/** Of 25 points spread over the grid, in metres; NaN if none has a value. */
function largestShift(grid: HorizontalGrid): number {
  const [west, south, , north] = grid.area;
  const shifts = Array.from({ length: 25 }, (_, k) => {
    const longitude = (west + (((k % 5) + 0.5) / 5) * widthOf(grid.area)) * DEGREE;
    const latitude = (south + ((Math.floor(k / 5) + 0.5) / 5) * (north - south)) * DEGREE;
    const point = Float64Array.of(longitude, latitude, 0, NaN);
    grid.forward(point);
    return EARTH_RADIUS * Math.hypot((point[0] - longitude) * Math.cos(latitude), point[1] - latitude);
  }).filter((shift) => shift > 0);
  return shifts.length > 0 ? Math.max(...shifts) : NaN;
}

/** A correction grid removes a network's distortion, and leaves the shift of the datum to a Helmert. */
function checkIsWholeShift(grid: HorizontalGrid, [source, target]: readonly GeodeticDatum[], { warn }: Notes): void {
  if (ellipsoidGap(source.ellipsoid, target.ellipsoid) < OTHER_ELLIPSOID) return;
  const file = basename(grid.path);
  const whole = `the whole shift from ${datumLabel(source)} to ${datumLabel(target)}`;
  const remedy = "Leave out --grid, or give a grid of the whole shift; `datumflow explain` names those that are known.";
  if (grid.correctsTo !== undefined) {
    const reason = `${file} only corrects positions, to "${grid.correctsTo}" as its header says, and is not ${whole}.`;
    throw new UsageError({ code: "correction-grid", reason, remedy });
  }
  if (largestShift(grid) < CORRECTION) {
    warn(
      "correction-grid",
      `${file} moves points by less than ${CORRECTION} m, so it is likely to be a correction, and not ${whole}. ${remedy}`,
    );
  }
}

export async function ownGrid(path: string, datums: readonly GeodeticDatum[], notes: Notes): Promise<OwnGrid> {
  const grid = await openGrid(path);
  const reference = { names: [basename(path)], path };
  const { source, target } = grid;
  if (grid.kind === "triangulation" || grid.kind === "projected") {
    if (source === undefined || target === undefined) {
      const keys =
        grid.kind === "projected"
          ? "its own EPSG code and target_crs_epsg_code"
          : '"input_crs" and "output_crs", such as "EPSG:25832"';
      const reason = "The file does not say in which systems its coordinates are.";
      throw new UsageError({ code: "unsupported-grid", file: path, reason, remedy: `Add ${keys} to it.` });
    }
    const systems = [source, target] as const;
    const [from, to] = systems.map((text) => parseCrsText(text).datum.id);
    if (grid.kind === "triangulation" && grid.shiftsHeight && grid.shiftsPosition) {
      notes.warn(
        "horizontal-only",
        `${basename(path)} also shifts heights, but --grid takes only its shift of positions; --height-grid takes the other.`,
      );
    }
    const kind = grid.kind === "projected" ? "projected-grid" : "triangulation";
    // Within one datum, the header tells no direction.
    return { ...(from !== to && { from, to }), step: () => ({ kind, systems, keepHeight: true, ...reference }) };
  }
  const [from, to] = [source, target].map(headerDatum);
  if (grid.kind === "deformation-model") return { from, to, step: () => ({ kind: "deformation-model", ...reference }) };
  if (grid.kind === "translation") {
    // The header's own system is the one in which the translations are looked up.
    const lookedUpOn = from !== undefined && from === to ? "target" : "source";
    const step = (ellipsoids: Ellipsoids): Step => ({
      kind: "translation-grid",
      lookedUpOn,
      ...ellipsoids,
      ...reference,
    });
    return { from: lookedUpOn === "source" ? from : undefined, to, step };
  }
  if (grid.kind !== "horizontal") throw wrongGrid(grid, "horizontal");
  checkIsWholeShift(grid, datums, notes);
  return { from, to, step: () => ({ kind: "grid", ...reference }) };
}
