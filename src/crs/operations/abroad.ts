// The box of a country's operation holds land of its neighbours, where the stated accuracy is no promise.
import type { Footprint } from "../checks/footprint.js";
import { Recent } from "../recent.js";
import { IN_PARTS, Table } from "../registry/table.js";
import { wrapLongitudeDegrees, type Position } from "./areas.js";
import type { Leg } from "./model.js";

/**
 * Written by tools/make-abroad.ts. `cells` has the rows of the box from the south, between semicolons. A row counts
 * cells from the west, between commas: first those that are not abroad, then those that are, and so on in turn.
 */
export const ABROAD = new Table("data/registry/abroad.tsv", ["area", "country", "cells"], IN_PARTS);

export const CELLS_PER_DEGREE = 10;

function columnOf(longitude: number): number {
  return Math.floor((wrapLongitudeDegrees(longitude) + 180) * CELLS_PER_DEGREE);
}

function rowOf(latitude: number): number {
  return Math.floor((latitude + 90) * CELLS_PER_DEGREE);
}

/** Counted from 180°W and the south pole. */
export function cellOf([longitude, latitude]: Position): [column: number, row: number] {
  return [columnOf(longitude), rowOf(latitude)];
}

function isMarked(runs: readonly number[], column: number): boolean {
  for (let run = 0, end = 0; run < runs.length; run++) if ((end += runs[run]) > column) return run % 2 === 1;
  return false;
}

const parsedCells = new Recent<number[][]>();

/** The country for which one of the legs is made, if most of the data in that leg's box lies in another. */
export function countryLeft(legs: readonly Leg[], footprint: Footprint): string | undefined {
  for (const { area } of legs.map(({ operation }) => operation)) {
    const entry = ABROAD.get(area.join());
    if (!entry) continue;
    const rows = parsedCells.get(entry.area, () => entry.cells.split(";").map((row) => row.split(",").map(Number)));
    const [west, south] = cellOf([area[0], area[1]]);
    const around = 360 * CELLS_PER_DEGREE;
    const inBox = footprint.positionsIn(area);
    let abroad = 0;
    for (let i = 0; i < inBox.length && i - abroad < inBox.length / 2; i++) {
      const runs = rows.at(rowOf(inBox[i][1]) - south);
      if (runs && isMarked(runs, (columnOf(inBox[i][0]) - west + around) % around)) abroad++;
    }
    if (abroad > inBox.length / 2) return entry.country;
  }
  return undefined;
}
