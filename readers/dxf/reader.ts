import { readFileSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import type { Field } from "../../src/features/values.js";
import { findPrj } from "../../src/formats/csv/sidecars.js";
import { UNITS, type Drawing } from "../../src/formats/dxf/drawing.js";
import type { DxfReadOptions } from "../../src/formats/dxf/format.js";
import type { DxfNative } from "../../src/formats/dxf/native.js";
import { decodeText, ENTITY_FIELDS } from "../../src/formats/dxf/records.js";
import { crsTextOfPrj } from "../../src/formats/prj.js";
import type { InputChunk, OpenInput, ReadContext, Reader } from "../../src/formats/reader.js";
import { requireEncoding, resolveEncoding, textCodec } from "../../src/io/encodings.js";
import { createDecoder, type ChunkMeta, type DecoderParams } from "./decoder.js";
import { Source } from "./source.js";
import { Survey, type Cut } from "./survey.js";
import { withUnits } from "./units.js";

const SAMPLES = 16;
const SAMPLE_BYTES = 16 << 10;
/** The tables of a chunk's tags and edits take three times its bytes, so chunks are smaller than in other formats. */
const CHUNK_SHARE = 0.2;
const FIRST_IN_UTF8 = "AC1021";

/** The records from cut `first` on, in about `size` bytes; and the next cut. The first chunk starts with the file. */
function chunkAt(source: Source, cuts: readonly Cut[], first: number, size: number): [InputChunk<ChunkMeta>, number] {
  const { position, scope } = cuts[first];
  let next = first + 1;
  while (next < cuts.length && (cuts.at(next + 1)?.position ?? source.size) - position <= size) next++;
  const [start, end] = [first === 0 ? 0 : position, cuts.at(next)?.position ?? source.size];
  const meta = { scope, lead: position - start };
  return [{ bytes: [source.read(start, end - start)], meta, progress: end / source.size }, next];
}

function sampleOf(source: Source, cuts: readonly Cut[], { worldBlocks }: Drawing): InputChunk<ChunkMeta>[] {
  const isInModel = (cut?: Cut): boolean =>
    !!cut && (cut.scope.section === "ENTITIES" || worldBlocks.has(cut.scope.block));
  const starts = cuts.flatMap((cut, index) => (isInModel(cut) || isInModel(cuts.at(index + 1)) ? index : []));
  if (starts.length === 0) starts.push(0);
  const chunks: InputChunk<ChunkMeta>[] = [];
  for (let index = 0, count = 1; index < starts.length; count++) {
    const [chunk, next] = chunkAt(source, cuts, starts[index], SAMPLE_BYTES);
    chunks.push({ ...chunk, meta: { ...chunk.meta, isSample: true } });
    index = Math.max(index, Math.floor((count * starts.length) / SAMPLES));
    while (starts[index] < next) index++;
  }
  return chunks;
}

function textRules({ header }: Survey, { options, warn }: ReadContext): Pick<DecoderParams, "encoding" | "isUtf8"> {
  if (options.encoding !== undefined) return { encoding: requireEncoding(options.encoding), isUtf8: false };
  const page = String(header.get("$DWGCODEPAGE") ?? "ANSI_1252");
  const [encoding, isUtf8] = [resolveEncoding(page), String(header.get("$ACADVER") ?? "") >= FIRST_IN_UTF8];
  if (!encoding && !isUtf8 && page.toUpperCase() !== "UNDEFINED") {
    warn(
      "encoding-guessed",
      `The code page "${page}" is not known, so texts are read as windows-1252. If letters look wrong, set --encoding.`,
    );
  }
  return { encoding: encoding ?? "windows-1252", isUtf8 };
}

/** A field for each kind of block attribute. Names must differ in more than case, as most formats demand. */
async function attributeFields(
  survey: Survey,
  rules: Pick<DecoderParams, "encoding" | "isUtf8">,
): Promise<Map<string, string>> {
  const codec = await textCodec(rules.encoding);
  const taken = new Set(["", ...ENTITY_FIELDS.map(({ name }) => name)]);
  const fields = new Map<string, string>();
  for (const key of survey.attributes) {
    let name = decodeText(Buffer.from(key, "latin1"), { codec, isUtf8: rules.isUtf8 });
    while (taken.has(name.toLowerCase())) name = `attribute_${name}`;
    taken.add(name.toLowerCase());
    fields.set(key, name);
  }
  return fields;
}

function warnOfLimits({ geodata, hasScaleContexts }: Survey, { asDocument, warn }: ReadContext): void {
  if (geodata && !geodata.isOnGrid) {
    const message = `GEODATA ties this drawing's own coordinates to a place${geodata.crsText?.startsWith("EPSG:") ? ` in ${geodata.crsText}` : ""}. That tie is not applied: --from must name the system of the coordinates as they stand.`;
    warn("local-geodata", message);
  }
  if (asDocument && hasScaleContexts) {
    const message =
      "The drawing has annotative objects. Check their other annotation scales in the CAD program; ANNORESET realigns them.";
    warn("annotation-scales", message);
  }
}

async function open(
  source: Source,
  context: ReadContext<DxfReadOptions>,
): Promise<OpenInput<DecoderParams, ChunkMeta>> {
  const { options, asDocument = false } = context;
  const { syntax, start } = source.recognise();
  const survey = new Survey(source, syntax, start, !asDocument);
  for (const pass = survey.run(); !pass.next().done;) await setImmediate();
  warnOfLimits(survey, context);
  const { cuts, header, geodata } = survey;
  const drawing = survey.drawing();
  const rules = textRules(survey, context);
  const params: DecoderParams = {
    drawing,
    asDocument,
    ...rules,
    attributeFields: await attributeFields(survey, rules),
  };
  const prj = findPrj(context, "drawing");
  const crsText = (prj && crsTextOfPrj(readFileSync(prj))) ?? (geodata?.isOnGrid ? geodata.crsText : undefined);
  const attributes = Array.from(params.attributeFields.values(), (name): Field => ({ name, type: "string" }));
  const native: DxfNative = { format: "dxf", statesCrs: !!geodata?.isOnGrid };
  const unit = UNITS.find(({ code }) => code === header.get("$INSUNITS"));
  return {
    layer: {
      crsText,
      fields: [...ENTITY_FIELDS, ...attributes],
      openFields: false,
      native,
      isEmpty: survey.entityCount === 0,
    },
    decoderParams: params,
    async decoderParamsFor(crs) {
      const scaled = await withUnits(drawing, crs, options.drawingUnits, header.get("$INSUNITS"), context);
      native.units = { own: scaled.ownUnit, crs: crs.kind === "geographic" ? undefined : crs.unit.factor };
      return { ...params, drawing: scaled };
    },
    featureParams: (settled) => ({ ...settled, asDocument: false }),
    sidecars: prj ? [prj] : [],
    details: {
      version: `${header.get("$ACADVER") ?? "not stated"}, ${syntax.kind}`,
      encoding: rules.isUtf8 ? "utf-8" : rules.encoding,
      ...(unit && { "unit in header": unit.name }),
    },
    async *chunks(size) {
      for (let cut = 0, chunk; cut < cuts.length;) {
        [chunk, cut] = chunkAt(source, cuts, cut, size * CHUNK_SHARE);
        yield chunk;
      }
    },
    sample: async () => sampleOf(source, cuts, drawing),
    close: async () => source.close(),
  };
}

export const reader: Reader<DecoderParams, ChunkMeta> = {
  async open(context) {
    const source = new Source(context.path);
    try {
      return await open(source, context);
    } catch (error) {
      source.close();
      throw error;
    }
  },
  decoder: createDecoder,
};
