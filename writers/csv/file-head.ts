// What stands above the rows, and the files beside them.
import { basename } from "node:path";
import { CSVT_ROLES, CSVT_TYPES, sharesPrj } from "../../src/formats/csv/sidecars.js";
import { stemOf } from "../../src/formats/sidecar.js";
import type { Destination, WriteContext } from "../../src/formats/writer.js";
import { cellText } from "./cells.js";
import { layoutOf, type OutputColumn } from "./columns.js";
import type { CsvPlan } from "./plan.js";
import { escapeLines } from "./splice.js";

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

/** The names of the .prj and the .csvt of the output at `path`. */
export function sidecarNames(path: string): { prj: string; csvt: string } {
  const name = basename(path);
  return { prj: `${sharesPrj(path) ? name : stemOf(name)}.prj`, csvt: `${stemOf(name)}.csvt` };
}

export async function writeSidecars(
  columns: readonly OutputColumn[],
  destination: Destination,
  context: WriteContext,
): Promise<void> {
  if (context.path === "-") return;
  const names = sidecarNames(context.path);
  const write = async (name: string, line: string): Promise<void> =>
    (await destination.create(name)).append(Buffer.from(`${line}\n`));
  const crsText = columns.some(({ role }) => role) ? await prjText(context) : undefined;
  if (crsText) await write(names.prj, crsText);
  const isTyped = columns.some(
    ({ role, type }) => !role && CSVT_TYPES.some(([, known]) => known === type && type !== "string"),
  );
  if (isTyped || layoutOf(context.layer)?.hasTypesFile) await write(names.csvt, columns.map(csvtEntry).join(","));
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
  return (entry ?? CSVT_TYPES[0])[0];
}
