// Where the run's grids have values.
import { basename } from "node:path";
import { DEGREE } from "../../../src/geodesy/operation.js";
import type { Grid } from "../../../src/grids/grid.js";
import { openGrid } from "../../../src/grids/open.js";
import type { InputReport } from "../model.js";
import { Cells } from "./cells.js";
import type { Geography } from "./frame.js";
import type { Content } from "./markup.js";
import { distinct, listed } from "./text.js";
import { isFinitePoint, path, SWATCH, type LegendEntry, type View } from "./view.js";

/** Coverage is sampled at every fifth unit of the picture, and at every unit only between samples that differ. */
const STEP = 5;

export interface Coverage {
  readonly drawing: Content;
  readonly legend: LegendEntry[];
}

/** The shift grids, or else the geoids. One that only a queue's workers can reach is left out. */
export async function gridsOf(inputs: readonly InputReport[]): Promise<Grid[]> {
  const files = inputs.flatMap(({ operations }) => operations.flatMap(({ grids }) => grids.map((grid) => grid.path)));
  const opened = await Promise.allSettled(distinct(files).map((file) => openGrid(file)));
  const grids = opened.flatMap((one) => (one.status === "fulfilled" && "covers" in one.value ? one.value : []));
  const horizontal = grids.filter(({ kind }) => kind === "horizontal");
  return horizontal.length ? horizontal : grids;
}

function coveredCells(grids: readonly Grid[], view: View, { toDegrees }: Geography): Cells<boolean> {
  const covers = (x: number, y: number): boolean => {
    const place = toDegrees(view.fromPicture([x + 0.5, y + 0.5]));
    return isFinitePoint(place) && grids.some((grid) => grid.covers(place[0] * DEGREE, place[1] * DEGREE));
  };
  const [columns, rows] = [view.width, view.height].map((size) => Math.ceil(size / STEP) + 1);
  const coarse = new Cells(columns, rows, (column, row) => covers(column * STEP, row * STEP));
  return new Cells(view.width, view.height, (x, y) => {
    const column = Math.floor(x / STEP);
    const row = Math.floor(y / STEP);
    const corner = coarse.at(column, row);
    const topAgrees = corner === coarse.at(column + 1, row);
    const bottomAgrees = corner === coarse.at(column, row + 1) && corner === coarse.at(column + 1, row + 1);
    return topAgrees && bottomAgrees ? corner : covers(x, y);
  });
}

export function coverageOf(grids: readonly Grid[], view: View, geography: Geography): Coverage {
  if (grids.length === 0) return { drawing: false, legend: [] };
  const cells = coveredCells(grids, view, geography);
  const gaps = cells.area((isCovered) => !isCovered);
  const names = listed(grids.map((grid) => basename(grid.path)));
  const covered = [path("covered", SWATCH), path("edge", SWATCH)];
  const legend: LegendEntry[] = [[covered, `Covered by ${names}${gaps ? "" : " (the whole map)"}`]];
  if (gaps) legend.push([path("uncovered", SWATCH), "Not covered"]);
  const background = path("covered", `M0 0H${view.width}V${view.height}H0Z`);
  return { drawing: [background, path("uncovered", gaps), path("edge", cells.border(Boolean))], legend };
}
