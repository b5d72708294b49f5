// Where the run's grids have values.
import { basename } from "node:path";
import { DEGREE } from "../../../src/geodesy/operation.js";
import type { Grid } from "../../../src/grids/grid.js";
import { openGrid } from "../../../src/grids/open.js";
import type { InputReport } from "../model.js";
import { Cells, placedCells } from "./cells.js";
import type { Geography } from "./frame.js";
import type { Content } from "./markup.js";
import { distinct, listed } from "./text.js";
import { isFinitePoint, path, SWATCH, type LegendEntry, type View } from "./view.js";

/** In units of the picture. */
const CELL_SIZE = 2.5;

export interface Coverage {
  readonly drawing: Content;
  readonly legend: LegendEntry[];
}

/** The shift grids, or else the geoids. One that only a queue's workers can reach is left out. */
export async function gridsOf(inputs: readonly InputReport[]): Promise<Grid[]> {
  const files = inputs.flatMap(({ operations }) => operations.flatMap(({ grids }) => grids.map((grid) => grid.path)));
  const opened = await Promise.allSettled(distinct(files).map((file) => openGrid(file)));
  const grids = opened.flatMap((one) => (one.status === "fulfilled" ? one.value : []));
  const horizontal = grids.filter(({ kind }) => kind === "horizontal");
  return horizontal.length ? horizontal : grids;
}

export function coverageOf(grids: readonly Grid[], view: View, { toDegrees }: Geography): Coverage {
  if (grids.length === 0) return { drawing: false, legend: [] };
  const [columns, rows] = [view.width, view.height].map((size) => Math.ceil(size / CELL_SIZE));
  const cells = new Cells(columns, rows, (column, row) => {
    const place = toDegrees(view.fromPicture([(column + 0.5) * CELL_SIZE, (row + 0.5) * CELL_SIZE]));
    return isFinitePoint(place) && grids.some((grid) => grid.covers(place[0] * DEGREE, place[1] * DEGREE));
  });
  const background = path("covered", `M0 0H${columns}V${rows}H0Z`);
  const gaps = cells.area((isCovered) => !isCovered);
  const names = listed(grids.map((grid) => basename(grid.path)));
  const covered = [path("covered", SWATCH), path("edge", SWATCH)];
  const legend: LegendEntry[] = [[covered, `Covered by ${names}${gaps ? "" : " (the whole map)"}`]];
  if (gaps) legend.push([path("uncovered", SWATCH), "Not covered"]);
  const drawing = placedCells(
    [0, 0],
    CELL_SIZE,
    background,
    path("uncovered", gaps),
    path("edge", cells.border(Boolean)),
  );
  return { drawing, legend };
}
