import type { Layer } from "../../src/features/layer.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { parseCoordinateName } from "../../src/formats/csv/coordinate-names.js";
import type { Layout } from "../../src/formats/csv/layout.js";

/** The coordinate columns, if they were chosen by the letters x and y alone: surveyors call the easting Y. */
export function axisColumnsOf({ roles, columns }: Layout, options: CsvReadOptions): Layer["axisColumns"] {
  if (roles.x === undefined || roles.y === undefined || options.x !== undefined) return undefined;
  const [x, y] = [columns[roles.x].name, columns[roles.y].name];
  const [ofX, ofY] = [x, y].map(parseCoordinateName);
  const isByLetter = ofX?.kind === "any" && ofX.axis === "x" && ofY?.kind === "any";
  return isByLetter ? { x, y, isYFirst: roles.y < roles.x } : undefined;
}
