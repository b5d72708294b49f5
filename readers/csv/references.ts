// A column of grid references. It stays an attribute, since it names its place in any system.
import { impliedCrs, referencePlacer, REFERENCE_EXAMPLES } from "../../src/crs/grid-reference.js";
import { parseCrsText } from "../../src/crs/parse.js";
import { DatumflowError, UsageError, type Problem } from "../../src/features/errors.js";
import { POINT } from "../../src/features/geometries.js";
import type { GeometryBuilder } from "../../src/features/geometry-builder.js";
import type { Ledger } from "../../src/features/ledger.js";
import { plainName } from "../../src/formats/csv/coordinate-names.js";
import { hasGeometry, type ReferenceColumn, type Roles } from "../../src/formats/csv/layout.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { isFilled } from "../../src/formats/csv/spelling.js";
import type { ReadContext } from "../../src/formats/reader.js";
import { parseGridReference, type GridReference } from "../../src/geodesy/read-grid-references.js";
import { quoted } from "./faults.js";
import { filledCells, requireColumn, type Table } from "./geometry-columns.js";

const REFERENCE_NAME = /\b(mgrs|usng|utm(ref)?|(os)?ngr|osgr|bng|(os)?grid ?ref(erence)?|national grid)\b/;

function referencesIn(rows: Table, column: number): GridReference[] {
  return filledCells(rows, column).flatMap((cell) => parseGridReference(cell) ?? []);
}

/** It takes the name too: an article number may look like a National Grid reference. */
export function holdsReferences(names: readonly string[], rows: Table, column: number): boolean {
  return (
    REFERENCE_NAME.test(plainName(names[column])) &&
    2 * referencesIn(rows, column).length > filledCells(rows, column).length
  );
}

function likelyColumn(names: readonly string[], rows: Table): number | undefined {
  const likely = [...names.keys()].filter((column) => holdsReferences(names, rows, column));
  if (likely.length < 2) return likely.at(0);
  throw new DatumflowError({
    code: "ambiguous-columns",
    reason: "More than one column holds grid references.",
    remedy: `Choose one: ${likely.map((column) => `--grid-reference ${quoted(names[column])}`).join(", or ")}.`,
  });
}

/** The column that the option names, or that holds references where no other has coordinates. */
export function findReferences(
  names: readonly string[],
  rows: Table,
  roles: Roles,
  { options, say }: ReadContext<CsvReadOptions>,
): ReferenceColumn | undefined {
  const asked = options.gridReference;
  if (hasGeometry(roles)) {
    if (asked === undefined) return undefined;
    const reason = "Both coordinate columns and a column of grid references are given.";
    throw new UsageError({ code: "bad-coordinate-columns", reason, remedy: "Give --grid-reference alone." });
  }
  const column = asked === undefined ? likelyColumn(names, rows) : requireColumn(names, asked, "--grid-reference");
  if (column === undefined) return undefined;
  const implied = referencesIn(rows, column).map(impliedCrs);
  const crsText =
    implied.find((text) => 2 * implied.filter((other) => other === text).length >= implied.length) ?? "EPSG:4326";
  say(`The points are read from the grid references in the column ${quoted(names[column])}.`);
  return { column, crs: parseCrsText(crsText) };
}

export type AddReference = (text: string, builder: GeometryBuilder, ledger: Ledger) => Problem | undefined;

export function referenceAdder({ crs }: ReferenceColumn, name: string): AddReference {
  const place = referencePlacer(crs);
  return (text, builder, ledger) => {
    if (!isFilled(text)) return undefined;
    const reference = parseGridReference(text);
    if (!reference) {
      const reason = `${quoted(text)} in column ${quoted(name)} is not a grid reference such as ${REFERENCE_EXAMPLES}.`;
      return { code: "bad-coordinate", reason, remedy: "Mend the cell, or empty it for a feature without geometry." };
    }
    const point = place(reference, (code, message) => ledger.warn(code, message));
    if ("reason" in point) return point;
    builder.vertex(...point);
    builder.endPoint();
    builder.endFeature(POINT);
    return undefined;
  };
}
