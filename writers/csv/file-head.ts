// What stands above the rows, and the files beside them.
import { CSVT_ROLES, CSVT_TYPES, sidecarName } from "../../src/formats/csv/sidecars.js";
import type { Destination, WriteContext } from "../../src/formats/writer.js";
import { cellText } from "./cells.js";
import { layoutOf, type OutputColumn } from "./columns.js";
import type { CsvPlan } from "./plan.js";
import { escapeLines } from "./splice.js";

const [[TEXT]] = CSVT_TYPES;

export function headText(
  columns: readonly OutputColumn[],
  { style, splice }: CsvPlan,
  { layer, warn }: WriteContext,
): string {
  const source = layoutOf(layer);
  const { delimiter, lineEnd, bom } = style.dialect;
  const sign = String.fromCharCode(delimiter);
  const written = source?.header ?? [];
  const cells = columns.map(({ name, source: column, role }) => {
    if (column !== undefined && written[column] && delimiter === source?.dialect.delimiter) return written[column].raw;
    const former = written[column ?? (role && source?.roles[role]) ?? -1] as (typeof written)[number] | undefined;
    return cellText(name, delimiter, former?.raw.trimStart().startsWith('"'));
  });
  if (splice) cells.push(...written.slice(cells.length).map(({ raw }) => raw));
  const preamble = source?.preamble.replace(/^("?sep=)./im, (_, key: string) => key + sign) ?? "";
  const text = preamble + (splice && !splice.source.header ? "" : cells.join(sign) + lineEnd);
  return (bom ? "\ufeff" : "") + (style.escapeFormulas && text ? escapeLines(text, delimiter, { warn }) : text);
}

export async function writeSidecars(
  columns: readonly OutputColumn[],
  { style }: CsvPlan,
  destination: Destination,
  context: WriteContext,
): Promise<void> {
  if (context.path === "-") return;
  const write = async (kind: "prj" | "csvt", line: string): Promise<void> =>
    (await destination.create(sidecarName(context, kind))).append(Buffer.from(`${line}\n`));
  const crsText = columns.some(({ role }) => role) ? await prjText(context) : undefined;
  if (crsText) await write("prj", crsText);
  // GDAL would read only the degrees of an angle that has minutes, and reads no pairs.
  const isText = style.dms || style.spelling?.kind === "pair";
  const entries = columns.map((column) => (isText && column.role ? TEXT : csvtEntry(column)));
  const source = layoutOf(context.layer);
  const isTyped = source?.hasTypesFile || columns.some(({ role }, column) => !role && entries[column] !== TEXT);
  // Without a .csvt GDAL finds no geometry but a column "WKT", and so no CRS. Titles it cannot skip in any case.
  const isPlainTable = !source || (context.layer.changed.xy && source.header && !source.preamble);
  const helpsGdal = crsText && isPlainTable && !isText && !columns.some(({ role, name }) => role && name === "WKT");
  if (isTyped || helpsGdal) await write("csvt", entries.join(","));
}

/** On one line, which is all that GDAL reads. */
async function prjText({ layer: { crs, crsText } }: WriteContext): Promise<string | undefined> {
  if (!crs) return crsText?.replace(/\s*[\r\n]\s*/g, " ");
  const { toWkt1, toWkt2 } = await import("../../src/crs/format.js");
  // The older form, which more programs read, has no place for an ellipsoidal height or an epoch.
  return crs.ellipsoidalHeight || crs.epoch !== undefined ? toWkt2(crs) : toWkt1(crs);
}

function csvtEntry({ role, type }: OutputColumn): string {
  const entry = CSVT_ROLES.find(([, known]) => known === role) ?? CSVT_TYPES.find(([, known]) => known === type);
  return entry?.[0] ?? TEXT;
}
