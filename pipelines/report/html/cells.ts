// A raster as SVG paths: no image is embedded, and it prints sharp.
import { elementWith, type Content, type Markup } from "./markup.js";
import type { Point } from "./view.js";

/** Square cells in rows from the top left. The paths count in cells. */
export class Cells<Value> {
  private readonly values: Value[] = [];

  constructor(
    private readonly columns: number,
    private readonly rows: number,
    valueAt: (column: number, row: number) => Value,
  ) {
    for (let row = 0; row < rows; row++) {
      for (let column = 0; column < columns; column++) this.values.push(valueAt(column, row));
    }
  }

  /** The cells that pass `test`, as one rectangle for each run in a row. */
  area(test: (value: Value) => boolean): string {
    let data = "";
    for (let row = 0; row < this.rows; row++) {
      const passes = (column: number): boolean => test(this.at(column, row));
      for (const [start, length] of runs(this.columns, passes)) data += `M${start} ${row}h${length}v1h-${length}z`;
    }
    return data;
  }

  /** The edges between cells that pass `test` and cells that do not. */
  border(test: (value: Value) => boolean): string {
    let data = "";
    for (let row = 1; row < this.rows; row++) {
      const differs = (column: number): boolean => test(this.at(column, row - 1)) !== test(this.at(column, row));
      for (const [start, length] of runs(this.columns, differs)) data += `M${start} ${row}h${length}`;
    }
    for (let column = 1; column < this.columns; column++) {
      const differs = (row: number): boolean => test(this.at(column - 1, row)) !== test(this.at(column, row));
      for (const [start, length] of runs(this.rows, differs)) data += `M${column} ${start}v${length}`;
    }
    return data;
  }

  at(column: number, row: number): Value {
    return this.values[row * this.columns + column];
  }
}

function* runs(count: number, passes: (index: number) => boolean): Generator<[start: number, length: number]> {
  for (let start = 0, end = 0; start < count; start = ++end) {
    while (end < count && passes(end)) end++;
    if (end > start) yield [start, end - start];
  }
}

/** Puts paths that count in cells of `size` into a picture, with their top left corner at `corner`. */
export function placedCells([x, y]: Point, size: number, ...paths: Content[]): Markup {
  const transform = `translate(${x.toFixed(2)} ${y.toFixed(2)}) scale(${size.toPrecision(5)})`;
  return elementWith("g", { transform }, paths);
}
