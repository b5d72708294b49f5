import { isAscii } from "node:buffer";
import { propertiesOf, valueOf, type Batch } from "../../src/features/batch.js";
import { DatumflowError } from "../../src/features/errors.js";
import { NULL_GEOMETRY } from "../../src/features/geometries.js";
import { valueText } from "../../src/features/values.js";
import { releaseBytes, type Chunk } from "../../src/io/buffers.js";
import { ByteWriter } from "../../src/io/byte-writer.js";
import { ROLES, hasGeometry, type Role } from "../../src/formats/csv/layout.js";
import { declaredFields, sizedField, tableFields } from "../../src/formats/declared-fields.js";
import { textCodec, type TextCodec } from "../../src/io/encodings.js";
import { FieldCensus } from "../../src/formats/field-census.js";
import { Spool } from "../../src/io/spool.js";
import { containerNative } from "../../src/formats/typed-table/native.js";
import type { Assembler, Destination, OutputFile, WriteContext, Writer } from "../../src/formats/writer.js";
import { sidecarNames } from "../sidecars.js";
import { addedCells, releaseCells } from "./added-cells.js";
import { arrangeColumns, layoutOf, type OutputColumn } from "./columns.js";
import { footText, headText, writeSidecars } from "./file-head.js";
import { ORDINATES, encodeLoose, joinLoose, type LooseMeta } from "./loose-rows.js";
import { planOutput, type CsvPlan } from "./plan.js";
import { Splicer } from "./splice.js";

/** An encoded chunk is finished lines if it was spliced, and `meta` counts the added fields. Otherwise it is loose rows. */
export const writer: Writer<CsvPlan, Pick<LooseMeta, "tallies">> = {
  plan: planOutput,
  takesAddedFields: true,

  async encoder({ style, form, splice, ids }) {
    const codec = await textCodec(style.dialect.encoding);
    const splicer = splice && new Splicer(splice.source, splice.rewritten, style);
    const mayLackCharacters = !codec.encoding.startsWith("utf") && codec.encoding !== splice?.source.dialect.encoding;
    return (batch, ledger) => {
      if (mayLackCharacters) checkCharacters(batch, codec);
      else if (!codec.encoding.startsWith("utf") && splice?.added.length) checkCharacters(batch, codec, splice.added);
      if (!splicer) return encodeLoose(batch, ledger, style, form, ids);
      const added = splice.added.length > 0 ? addedCells(batch, splice.added, style, ledger) : undefined;
      const lines = splicer.encode(batch, ledger, added);
      if (added) releaseCells(added);
      return { bytes: [inEncoding(lines, codec)], meta: { tallies: added?.tallies ?? [] } };
    };
  },

  async assembler(plan, destination, context) {
    const codec = await textCodec(plan.style.dialect.encoding);
    const begin = async (columns: readonly OutputColumn[]): Promise<OutputFile> => {
      const head = headText(columns, plan, context);
      if (!codec.encoding.startsWith("utf") && !codec.canEncode(head)) throw lacksCharacter("The header", codec);
      const file = await destination.create();
      await file.append(codec.encode(head));
      return file;
    };
    const end = async (file: OutputFile, columns: readonly OutputColumn[]): Promise<void> => {
      await writeSidecars(columns, plan, destination, context);
      const foot = footText(plan, context);
      if (!codec.encoding.startsWith("utf") && !codec.canEncode(foot)) throw lacksCharacter("The footer", codec);
      if (foot) await file.append(codec.encode(foot));
    };
    if (!plan.splice) return looseAssembler(plan, destination, context, codec, { begin, end });
    const { source, added } = plan.splice;
    const roles = ROLES.filter((role) => source.roles[role] !== undefined);
    const columns = arrangeColumns(context.layer.fields, roles, context);
    const own = columns.slice(0, columns.length - added.length);
    const census = new FieldCensus(declaredFields(context.layer).filter(({ name }) => added.includes(name)));
    const file = await begin(columns);
    return {
      add({ bytes, meta }) {
        census.merge(meta.tallies);
        return file.append(bytes[0]);
      },
      finish: () => end(file, [...own, ...census.fields().map(sizedField)]),
    };
  },

  sidecars: (name, _options, context) =>
    (["prj", "csvt"] as const).flatMap((kind) => sidecarNames(kind, name, context)),
};

/** Writes what stands above and below the rows. */
interface Frame {
  readonly begin: (columns: readonly OutputColumn[]) => Promise<OutputFile>;
  readonly end: (file: OutputFile, columns: readonly OutputColumn[]) => Promise<void>;
}

function looseAssembler(
  plan: CsvPlan,
  destination: Destination,
  context: WriteContext,
  codec: TextCodec,
  { begin, end }: Frame,
): Assembler<LooseMeta> {
  const spool = new Spool<number[]>(destination);
  const keys = context.layer.keys && plan.ids ? "needed" : undefined;
  const census = new FieldCensus(tableFields({ ...context.layer, keys }));
  const seen = { hasPoints: false, hasOtherGeometries: false, dimensions: context.layer.dimensions ?? 0 };
  return {
    async add({ bytes, meta }: Chunk<LooseMeta>) {
      seen.hasPoints ||= meta.hasPoints;
      seen.hasOtherGeometries ||= meta.hasOtherGeometries;
      seen.dimensions |= meta.dimensions;
      await spool.add({ bytes, meta: census.merge(meta.tallies) });
    },
    async finish() {
      const fields = census.fields().map(sizedField);
      const columns = arrangeColumns(fields, geometryRoles(plan, seen, fields.length, context), context);
      const file = await begin(columns);
      const rolePlaces = ROLES.map((role) => columns.findIndex((column) => column.role === role));
      const fieldPlaces: number[] = [];
      for (const [place, { field }] of columns.entries()) if (field !== undefined) fieldPlaces[field] = place;
      for await (const { bytes, meta } of spool.encodedChunks()) {
        const places = [...rolePlaces, ...meta.map((field) => fieldPlaces[field])];
        for (const lines of joinLoose(bytes[0], places, columns.length, plan.style.dialect)) {
          const encoded = inEncoding(lines, codec);
          await file.append(encoded);
          releaseBytes(encoded);
        }
      }
      await end(file, columns);
    },
  };
}

function geometryRoles(
  { form }: CsvPlan,
  seen: Omit<LooseMeta, "tallies">,
  fields: number,
  { layer }: WriteContext,
): readonly Role[] {
  const source = layoutOf(layer);
  const isDeclared = source ? hasGeometry(source.roles) : (layer.geometryType ?? NULL_GEOMETRY) !== NULL_GEOMETRY;
  if (!seen.hasPoints && !seen.hasOtherGeometries && !isDeclared) {
    // A table's column for geometries of any type stays, even while it holds none.
    if (containerNative(layer)?.geometryColumn !== undefined && !form) return ["wkt"];
    if (fields > 0 && containerNative(layer)?.geometryColumn === undefined) return [];
  }
  return (form ?? (seen.hasOtherGeometries ? "wkt" : "xy")) === "wkt" ? ["wkt"] : ORDINATES[seen.dimensions];
}

/** Takes `utf8` over, and gives bytes that can be transferred. */
function inEncoding(utf8: Buffer, codec: TextCodec): Buffer {
  if (codec.encoding === "utf-8" || (!codec.encoding.startsWith("utf") && isAscii(utf8))) return utf8;
  const encoded = codec.encode(utf8.toString());
  releaseBytes(utf8);
  const out = new ByteWriter(encoded.length);
  out.copy(encoded);
  return out.finish();
}

/** In all fields, or only in those of `names`. */
function checkCharacters(batch: Batch, codec: TextCodec, names?: readonly string[]): void {
  for (const [feature, row] of batch.rows.entries()) {
    const named = names?.map((name) => [name, valueOf(batch, feature, name)] as const);
    for (const [name, value] of named ?? [["id", batch.records.id?.(row)] as const, ...propertiesOf(batch, feature)]) {
      const text = valueText(value);
      if (/\P{ASCII}/u.test(text) && !codec.canEncode(text))
        throw lacksCharacter(`The field "${name}"`, codec, row + 1);
    }
  }
}

function lacksCharacter(what: string, { encoding }: TextCodec, feature?: number): DatumflowError {
  return new DatumflowError({
    code: "unencodable-text",
    feature,
    reason: `${what} has a character that ${encoding} lacks.`,
    remedy: "Write UTF-8, with --output-encoding utf-8 (`encoding: utf-8`).",
  });
}
