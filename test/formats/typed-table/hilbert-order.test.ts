import { expect, it } from "vitest";
import { hilbertDistance } from "../../../writers/typed-table/hilbert-order.js";

it.each([
  [0, 0],
  [0x7fc0, 0x3380],
  [0xffc0, 0xffc0],
])("goes from each cell to a neighbour, in the square at %i, %i", (left, bottom) => {
  const cells = Array.from({ length: 64 * 64 }, (_, i) => [left + (i % 64), bottom + (i >> 6)]);
  cells.sort((a, b) => hilbertDistance(...a) - hilbertDistance(...b));
  const steps = cells.slice(1).map(([x, y], i) => Math.abs(x - cells[i][0]) + Math.abs(y - cells[i][1]));
  expect(new Set(steps)).toEqual(new Set([1]));
  expect(hilbertDistance(...cells.at(-1)) - hilbertDistance(...cells[0])).toBe(cells.length - 1);
});
