// What stands above and below the rows, and the files beside them.
import type { Layer } from "../../src/features/layer.js";
import { SPACE, type Role } from "../../src/formats/csv/layout.js";
import { CSVT_ROLES, CSVT_TYPES } from "../../src/formats/csv/sidecars.js";
import { countsBackwards } from "../../src/formats/csv/units.js";
import type { Destination, WriteContext } from "../../src/formats/writer.js";
import { prjText, writeSidecar } from "../sidecars.js";
import { cellText } from "./cells.js";
import { layoutOf, type OutputColumn } from "./columns.js";
import type { CsvPlan } from "./plan.js";
import { escapeLines } from "./splice.js";

const [[TEXT]] = CSVT_TYPES;
const DEGREES = { x: "degrees_east", y: "degrees_north" };

export function headText(columns: readonly OutputColumn[], plan: CsvPlan, { layer, warn }: WriteContext): string {
  const { style, splice } = plan;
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
  const lines = [cells, ...subheaderLines(columns, plan, layer)].map((line) => line.join(sign) + lineEnd);
  const text = preamble + (splice && !splice.source.header ? "" : lines.join(""));
  return (bom ? "\ufeff" : "") + (style.escapeFormulas && text ? escapeLines(text, delimiter, { warn }) : text);
}

/** The source's row of units, with the units that the coordinates have now. A rule stays where the columns do. */
function subheaderLines(columns: readonly OutputColumn[], { style, splice }: CsvPlan, layer: Layer): string[][] {
  const source = layoutOf(layer);
  const { delimiter } = style.dialect;
  return (source?.subheader ?? []).flatMap(({ cells, isUnits }) => {
    if (!isUnits) return splice ? [cells.map(({ raw }) => raw)] : [];
    // Without units above coordinates, the line would be read back as a row of data.
    if (!columns.some(({ role }) => role === "x")) return [];
    const units = columns.map(({ source: column, role }) => {
      const cell = cells[(role ? source?.roles[role] : column) ?? -1] as (typeof cells)[number] | undefined;
      const unit = newUnit(role, layer, cell?.text ?? "");
      if (splice && cell && unit === undefined) return cell.raw;
      return cellText(unit ?? cell?.text ?? "", delimiter, false) || (delimiter === SPACE ? '""' : "");
    });
    return [units];
  });
}

function newUnit(role: Role | undefined, { crs, changed }: Layer, former: string): string | undefined {
  // What is written has a sign.
  const isRenewed = changed.xy && crs?.kind !== "geographic";
  if ((role === "x" || role === "y") && countsBackwards(former) && !isRenewed) return DEGREES[role];
  if (!crs) return undefined;
  if (role === "z" && changed.z) return lengthUnit(crs.vertical?.unit.factor ?? 1);
  if ((role !== "x" && role !== "y") || !changed.xy) return undefined;
  if (crs.kind !== "geographic") return lengthUnit(crs.unit.factor);
  if (!/^deg/i.test(crs.unit.name)) return crs.unit.name === "grad" ? "gon" : crs.unit.name;
  return /deg|grad|°/i.test(former) ? undefined : DEGREES[role];
}

function lengthUnit(metres: number): string {
  if (Math.abs(metres - 0.3048) < 1e-4) return "ft";
  return metres === 1 ? "m" : metres === 1000 ? "km" : `${metres} m`;
}

/** The notes that stood below the source's rows. */
export function footText({ style }: CsvPlan, { layer, warn }: WriteContext): string {
  const { delimiter, lineEnd } = style.dialect;
  const text = layoutOf(layer)?.footer?.replace(/\r\n|\r|\n|(?<![\r\n])$/g, lineEnd) ?? "";
  return style.escapeFormulas && text ? escapeLines(text, delimiter, { warn }) : text;
}

export async function writeSidecars(
  columns: readonly OutputColumn[],
  { style }: CsvPlan,
  destination: Destination,
  context: WriteContext,
): Promise<void> {
  if (context.path === "-") return;
  const crsText = columns.some(({ role }) => role) ? await prjText(context) : undefined;
  if (crsText) await writeSidecar("prj", crsText, destination, context);
  // GDAL would read only the degrees of an angle that has minutes, and reads no pairs.
  const isText = style.dms || style.spelling?.kind === "pair";
  const entries = columns.map((column) => (isText && column.role ? TEXT : csvtEntry(column)));
  const source = layoutOf(context.layer);
  const isTyped = source?.hasTypesFile || columns.some(({ role }, column) => !role && entries[column] !== TEXT);
  // Without a .csvt GDAL finds no geometry but a column "WKT", and so no CRS. Titles it cannot skip in any case.
  const isPlainTable = !source || (context.layer.changed.xy && source.header && !source.preamble);
  const helpsGdal = crsText && isPlainTable && !isText && !columns.some(({ role, name }) => role && name === "WKT");
  if (isTyped || helpsGdal) await writeSidecar("csvt", entries.join(","), destination, context);
}

function csvtEntry({ role, type, bits = 64, width, decimals }: OutputColumn): string {
  const [entry] = CSVT_ROLES.find(([, known]) => known === role) ??
    CSVT_TYPES.find(([, known, size = bits]) => known === type && size === Math.max(16, bits)) ?? [TEXT];
  // The brackets hold either a subtype or a width.
  if (!width || !/^(String|Integer(64)?|Real)$/.test(entry)) return entry;
  return `${entry}(${width}${decimals ? `.${decimals}` : ""})`;
}
