import { closeSync, openSync, readFileSync, writeFileSync } from "node:fs";
import type { Crs } from "../../src/crs/model.js";
import { counted } from "../../src/features/counted.js";
import { DatumflowError } from "../../src/features/errors.js";
import { HAS_M, HAS_Z, NULL_GEOMETRY, POINT } from "../../src/features/geometries.js";
import type { CsvReadOptions } from "../../src/formats/csv/options.js";
import { ROLES, SPACE, delimiterName, roleOf, type Layout } from "../../src/formats/csv/layout.js";
import { findPrj, findTableSidecar } from "../../src/formats/csv/sidecars.js";
import { crsTextOfPrj } from "../../src/formats/prj.js";
import type { OpenInput, ReadContext, Reader, StreamContext } from "../../src/formats/reader.js";
import type { Feed } from "../../src/io/feed.js";
import { asUtf8File, readAt, utf8Start, type Utf8File } from "../../src/io/text-file.js";
import { axisColumnsOf } from "./axis-columns.js";
import { CsvDecoder } from "./decoder.js";
import { quoted } from "./faults.js";
import { findFooter, type Footer } from "./footer.js";
import { readHead, type Head } from "./head.js";
import { refuseLoneMessage } from "./server-answer.js";
import { chunksOf, lastRowEnd, sampleOf, type ChunkMeta } from "./splitter.js";
import { checkTitles, warnOfOverruledSrid, withZoneChecks } from "./stated-zones.js";
import { checkUnits, warnOfUnusualUnits } from "./subheader.js";
import { rowsBeforeTail } from "./stream.js";
import { scanColumns, type Findings } from "./column-scan.js";
import { readTypesFile } from "./types.js";

const DOS_END_OF_FILE = 0x1a;

export const reader: Reader<Layout, ChunkMeta> = {
  async open(context) {
    const text = await asUtf8File(context);
    const file = openSync(text.path, "r");
    try {
      return openTable(file, text, context);
    } catch (error) {
      closeSync(file);
      throw error;
    }
  },

  async openStream(feed, context: StreamContext<CsvReadOptions>) {
    const text = utf8Start(context);
    if (!text || context.options.inferTypes) return undefined;
    const file = openSync(text.path, "r");
    let input: OpenInput<Layout, ChunkMeta> | undefined;
    try {
      input = followTable(file, text, feed, context);
    } catch (error) {
      // The cut may be the cause. If not, the fault is found again in the whole file.
      if (!(error instanceof DatumflowError)) throw error;
    } finally {
      if (!input) closeSync(file);
    }
    return input;
  },

  decoder(layout) {
    const decoder = new CsvDecoder(layout);
    return (chunk, ledger) => decoder.decode(chunk, ledger);
  },
};

function endOfText(file: number, size: number): number {
  return size - Number(size > 0 && readAt(file, size - 1, Buffer.alloc(1))[0] === DOS_END_OF_FILE);
}

function openTable(file: number, text: Utf8File, context: ReadContext<CsvReadOptions>): OpenInput<Layout, ChunkMeta> {
  const end = endOfText(file, text.size);
  const head = readHead({ file, start: text.start, end }, context.options);
  const footer = findFooter({ file, start: text.start + head.length, end }, head);
  refuseLoneMessage(head.header, text.start + head.length >= end, context.options);
  const body = { file, start: text.start + head.length, end: end - (footer?.bytes ?? 0) };
  return openBody({ text, head, body, footer }, context);
}

/** `file` holds the start of the feed. Columns that blanks line up are judged only from all over a file. */
function followTable(
  file: number,
  text: Utf8File,
  feed: Feed,
  context: ReadContext<CsvReadOptions>,
): OpenInput<Layout, ChunkMeta> | undefined {
  const head = readHead({ file, start: text.start, end: text.size }, context.options);
  const start = text.start + head.length;
  const length = lastRowEnd(readAt(file, start, Buffer.alloc(text.size - start)), head.delimiter);
  if (length === 0 || head.delimiter === SPACE) return undefined;
  const input = openBody({ text, head, body: { file, start, end: start + length } }, context);
  const layout = input.decoderParams;
  let system: Crs | undefined;
  return {
    ...input,
    decoderParamsFor: (crs) => input.decoderParamsFor?.((system = crs)) ?? layout,
    async *chunks(size) {
      const tail = yield* rowsBeforeTail(feed, start, head.delimiter, size);
      const last = openSync(context.scratchPath(), "w+");
      try {
        writeFileSync(last, tail);
        const end = endOfText(last, tail.length);
        const footer = findFooter({ file: last, start: 0, end }, head);
        // The writer asks for the footer only after the last row.
        Object.assign(layout, { footer: footer?.text });
        if (footer && system) checkTitles(layout, system, false, context);
        yield* chunksOf({ file: last, start: 0, end: end - (footer?.bytes ?? 0) }, head.delimiter, size);
      } finally {
        closeSync(last);
      }
    },
  };
}

function openBody(
  { text, head, body, footer }: Omit<Findings, "declared"> & { readonly footer?: Footer },
  context: ReadContext<CsvReadOptions>,
): OpenInput<Layout, ChunkMeta> {
  reportPassedOver(head, footer, context);
  const typesPath = context.origin ? findTableSidecar(context.origin, "csvt") : undefined;
  const prjPath = findPrj(context, "CSV file");
  const declared = typesPath ? readTypesFile(typesPath) : undefined;
  const layout = { ...scanColumns({ text, head, body, declared }, context), footer: footer?.text };
  warnOfUnusualUnits(layout, context.warn);
  const { roles, columns, dialect, references } = layout;
  const srid = Number(layout.srid?.replace(/\D/g, ""));
  const statedCrs = prjPath && crsTextOfPrj(readFileSync(prjPath));
  return {
    layer: {
      // A .prj describes coordinate columns, which a table of references may once have had.
      crsText: references?.crs.id ?? (statedCrs || (srid > 0 ? `EPSG:${srid}` : undefined)),
      fields: columns.filter((_, column) => !roleOf(roles, column)),
      openFields: false,
      decimalMark: dialect.decimal,
      ...(roles.wkt === undefined && {
        geometryType: roles.x === undefined && !references ? NULL_GEOMETRY : POINT,
        dimensions: (roles.z === undefined ? 0 : HAS_Z) | (roles.m === undefined ? 0 : HAS_M),
      }),
      axisColumns: axisColumnsOf(layout, context.options),
      native: layout,
    },
    crsIsDefault: references?.crs.kind === "geographic",
    decoderParams: layout,
    decoderParamsFor(crs) {
      if (references) return { ...layout, references: { ...references, crs } };
      if (statedCrs) warnOfOverruledSrid(layout, crs, context);
      checkTitles(layout, crs, !!statedCrs, context);
      checkUnits(layout, crs, context);
      return withZoneChecks(layout, body, crs, context);
    },
    sidecars: [prjPath, typesPath].filter((path) => path !== undefined),
    leadingLineBreaks: head.lineBreaks,
    details: detailsOf(layout),
    async *chunks(size) {
      yield* chunksOf(body, dialect.delimiter, size);
    },
    sample: async () => sampleOf(body, dialect.delimiter),
    close: async () => closeSync(body.file),
  };
}

function reportPassedOver(head: Head, footer: Footer | undefined, { say, warn }: ReadContext): void {
  const lines = (count: number): string => counted(count, "line");
  if (head.titles > 0) say(`Read ${lines(head.titles)} above the table as its title.`);
  if (head.doubtfulTitle !== undefined) {
    const remedy = "If it is one, move it below the header.";
    warn("row-above-header", `Line ${head.doubtfulTitle} was read as a title, but looks like a row of data. ${remedy}`);
  }
  if (head.subheader.some(({ isUnits }) => isUnits)) say("Read the line below the header as units, not as a row.");
  if (footer) say(`Read ${lines(footer.notes.length)} below the table as its footer: ${quoted(footer.notes[0])}.`);
}

function detailsOf({ dialect, roles, columns, references }: Layout): Record<string, string> {
  const geometry = ROLES.flatMap((role) => (roles[role] === undefined ? [] : `${role}: ${columns[roles[role]].name}`));
  return {
    encoding: dialect.encoding,
    delimiter: delimiterName(dialect.delimiter),
    decimal: dialect.decimal,
    columns: references ? `grid reference: ${columns[references.column].name}` : geometry.join(", ") || "no geometry",
  };
}
