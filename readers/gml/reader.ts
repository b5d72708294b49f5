import { sameCrs } from "../../src/crs/compare.js";
import { horizontalCrsOf } from "../../src/crs/identify.js";
import type { Crs } from "../../src/crs/model.js";
import { parseCrsText } from "../../src/crs/parse.js";
import { DatumflowError, UsageError } from "../../src/features/errors.js";
import { Ledger } from "../../src/features/ledger.js";
import type { GmlOptions } from "../../src/formats/gml/format.js";
import type { GmlNative } from "../../src/formats/gml/records.js";
import { isMetric } from "../../src/formats/gml/segments.js";
import { axesOf, hasAuthorityOrder, type Axes } from "../../src/formats/gml/srs-name.js";
import type { InputChunk, OpenInput, ReadContext, Reader } from "../../src/formats/reader.js";
import { asBuffer, releaseBytes } from "../../src/io/buffers.js";
import { textCodec } from "../../src/io/encodings.js";
import { warnIfPartial } from "./answers.js";
import { movableSystems, type Census, type System } from "./census.js";
import { DocumentDecoder } from "./document-decoder.js";
import { FeatureDecoder } from "./feature-decoder.js";
import { FieldFinder, type GmlField } from "./fields.js";
import { candidatesAmong, chooseLayer, layersOf } from "./layers.js";
import type { DecoderParams, FeatureParams } from "./params.js";
import { Source } from "./source.js";
import type { Place } from "./walker.js";

type Context = ReadContext<GmlOptions>;
type Opened = OpenInput<DecoderParams, Place>;

/** Each is a pass over the file. */
const MAX_PARTS = 64;

function partName({ srsName }: System): string {
  return srsName || "without srsName";
}

function declares({ root }: Census, namespace: RegExp): boolean {
  return [...(root?.attributes ?? [])].some(([name, value]) => name.startsWith("xmlns") && namespace.test(value));
}

function statedCrs(system: System | undefined): Crs | undefined {
  return system?.crsText === undefined ? undefined : parseCrsText(system.crsText);
}

function axesFor(system: System | undefined, { options }: Context, crs = statedCrs(system)): Axes {
  const implied = axesOf(system?.srsName ?? "", crs);
  return options.axisOrder ? { ...implied, isNorthFirst: options.axisOrder === "north-east" } : implied;
}

function layoutOf(
  { root, rootIsFeature }: Census,
  system: System | undefined,
  crs?: Crs,
): Pick<DecoderParams, "rootIsFeature" | "usualDimension" | "isMetric"> {
  const own = statedCrs(system) ?? crs;
  const hasHeights =
    !!own?.vertical || !!own?.ellipsoidalHeight || own?.kind === "geocentric" || !!system?.srsName.includes("*");
  return {
    rootIsFeature,
    usualDimension: hasHeights || root?.name === "CityModel" ? 3 : 2,
    isMetric: isMetric(crs ?? own),
  };
}

/** Servers disagree about the axis order of "EPSG:4326", and either order may give valid positions. */
function warnOfAxisOrder(system: System | undefined, { options, warn }: Context): void {
  if (!system || options.axisOrder || hasAuthorityOrder(system.srsName) || /CRS:?\d\d|#/i.test(system.srsName)) return;
  if (statedCrs(system)?.kind !== "geographic") return;
  warn(
    "axis-order-assumed",
    `Under "${system.srsName}" longitude is taken to come first. If latitude does, give --axis-order north-east.`,
  );
}

function common(
  source: Source,
  all: readonly number[],
  sampled: readonly number[],
): Pick<Opened, "sidecars" | "chunks" | "sample" | "close"> {
  return {
    sidecars: [],
    async *chunks(size): AsyncGenerator<InputChunk<Place>> {
      yield* source.chunks(all, size);
    },
    sample: async () => source.sample(sampled),
    close: async () => undefined,
  };
}

function choosePart(parts: readonly System[], wanted: string | undefined): number {
  const refuse = (reason: string, remedy: string): never => {
    throw new UsageError({ code: "whole-document", reason, remedy });
  };
  if (parts.length > MAX_PARTS)
    refuse(`The file has coordinates in more than ${MAX_PARTS} systems.`, "Export it in parts.");
  const index = parts.findIndex((part) => partName(part) === wanted);
  if (wanted !== undefined && (index < 0 || parts.length === 1))
    refuse("From GML to GML the whole document is kept.", "Leave out --layer, or write another format, such as .gpkg.");
  if (wanted === undefined && parts.length > 1)
    refuse("The GML has several systems, so it must be read more than once.", "Save it as a file, and convert that.");
  return Math.max(index, 0);
}

function warnOfKeptSystems({ systems }: Census, parts: readonly System[], { warn }: Context): void {
  const kept = [...systems.values()].filter((system) => system.geometries > 0 && !parts.includes(system));
  if (kept.length === 0) return;
  const counts = kept
    .sort((a, b) => b.geometries - a.geometries)
    .map(({ geometries, srsName }) => `${geometries} in ${srsName}`);
  warn(
    "system-kept",
    `Geometries in local or unknown systems, and heights alone, stay as they are: ${counts.join(", ")}.`,
  );
}

function openDocument(source: Source, context: Context): Opened {
  const { census, wide } = source;
  const parts = movableSystems(census);
  const part = choosePart(parts, context.options.layer);
  const system = parts.at(part);
  if (part === 0) {
    warnIfPartial(census, context.warn);
    warnOfKeptSystems(census, parts, context);
  }
  warnOfAxisOrder(system, context);
  const laterNames = part === 0 ? parts.slice(1).map(({ srsName }) => srsName) : null;
  const paramsFor = (crs = statedCrs(system)): DecoderParams => ({
    ...layoutOf(census, system, crs),
    mode: "document",
    srsName: system?.srsName ?? "",
    axes: axesFor(system, context, crs),
    isGeographic: crs?.kind === "geographic",
    laterNames,
  });
  const native: GmlNative = {
    format: "gml",
    srsName: system?.srsName ?? "",
    part,
    parts: Math.max(parts.length, 1),
    isNas: declares(census, /adv-online\.de\/namespaces\/adv\/gid/),
    decimals: system?.decimals,
    isInherited: system?.isInherited ?? false,
    directions: part === 0 ? [...census.directions] : [],
    wide,
  };
  return {
    ...common(source, [...census.stretches.keys()], system?.stretches ?? []),
    layer: {
      name: parts.length > 1 ? context.options.layer : undefined,
      fields: [{ name: "gml_id", type: "string" }],
      openFields: false,
      crsText: crsTextOf(system),
      isEmpty: !system,
      native,
    },
    decoderParams: paramsFor(),
    decoderParamsFor(crs) {
      const own = statedCrs(system);
      if (parts.length === 1 || !own || sameCrs(horizontalCrsOf(own), horizontalCrsOf(crs))) return paramsFor(crs);
      const reason = `The file has several systems (${parts.map(partName).join(", ")}), and --from would overrule them all.`;
      throw new UsageError({
        code: "several-systems",
        reason,
        remedy: "Leave out --from. For coordinates without srsName, give --assume.",
      });
    },
  };
}

/** An unknown name is handed on as well, so that the user reads why it is not understood. */
function crsTextOf(system: System | undefined): string | undefined {
  return system?.crsText ?? (system?.srsName ? system.srsName : undefined);
}

async function findFields(source: Source, stretches: readonly number[], params: FeatureParams): Promise<GmlField[]> {
  const decoder = new FeatureDecoder(params, await textCodec(params.encoding));
  const finder = new FieldFinder();
  for (const { bytes, meta } of source.chunks(stretches, 1 << 20)) {
    for (const { contents } of decoder.features(asBuffer(bytes[0]), meta, new Ledger())) finder.add(contents);
    releaseBytes(bytes[0]);
  }
  return finder.fields();
}

async function openFeatures(source: Source, context: Context): Promise<Opened> {
  const { census, encoding } = source;
  if (encoding === undefined) {
    const reason = "The file declares a text encoding that is not known.";
    throw new DatumflowError({ code: "unknown-encoding", reason, remedy: "Name its encoding with --encoding." });
  }
  const layers = layersOf(census, await textCodec(encoding));
  const layer = chooseLayer(layers, context.options.layer);
  const { systems = [], stretches = [], type = "", takesUnplaced = true } = layer ?? {};
  warnIfPartial(census, context.warn);
  if (census.remarks.has("Delete") || census.remarks.has("Update"))
    context.warn(
      "transaction-steps",
      "The file's Delete and Update steps are no features, and are kept only from GML to GML.",
    );
  for (const system of systems) warnOfAxisOrder(system, context);
  const movable = movableSystems(census);
  const movableNames = movable.map(({ srsName }) => srsName);
  const { withWhole, withStandIns } = context.options;
  const paramsFor = (fields: readonly GmlField[], crs?: Crs): FeatureParams => {
    const axesByName = new Map(systems.map((system) => [system.srsName, axesFor(system, context, crs)]));
    return {
      ...layoutOf(census, systems.at(0), crs),
      mode: "features",
      type,
      axesByName,
      movableNames,
      takesUnplaced,
      wholeAxes: withWhole ? new Map(movable.map((one) => [one.srsName, axesFor(one, context)])) : undefined,
      withStandIns,
      encoding,
      fields,
    };
  };
  const fields = await findFields(source, stretches, paramsFor([]));
  const placed = new Set(systems.length > 0 ? systems.flatMap((system) => system.stretches) : stretches);
  return {
    ...common(
      source,
      stretches,
      stretches.filter((index) => placed.has(index)),
    ),
    layer: {
      name: layer?.name,
      fields: fields.map(({ name, type }) => ({ name, type })),
      openFields: false,
      isEmpty: !layer,
      ...(layer && systems.length === 0 ? { isAttributeTable: true } : { crsText: crsTextOf(systems.at(0)) }),
    },
    decoderParams: paramsFor(fields),
    decoderParamsFor: (crs) => paramsFor(fields, crs),
    details: {
      encoding: source.wide?.encoding ?? encoding,
      ...(layer && { layer: layer.name, layers: layers.map(({ name }) => name).join(", ") }),
    },
  };
}

export const reader: Reader<DecoderParams, Place> = {
  async open(context: Context) {
    const source = await Source.open(context);
    return context.asDocument ? openDocument(source, context) : openFeatures(source, context);
  },
  async layers(context) {
    const { census, encoding = "utf-8" } = await Source.open(context);
    const layers = layersOf(census, await textCodec(encoding));
    const candidates = candidatesAmong(layers, context.options.layer);
    return layers.map((layer) => ({
      name: layer.name,
      isCandidate: candidates.includes(layer),
      partOf: layer.partOf,
      heights: statedCrs(layer.systems.at(0))?.vertical?.name,
    }));
  },
  async parts(context) {
    const parts = movableSystems((await Source.open(context)).census);
    return parts.length > 1 && parts.length <= MAX_PARTS && context.options.layer === undefined
      ? parts.map(partName)
      : [];
  },
  async decoder(params) {
    const decoder =
      params.mode === "document"
        ? new DocumentDecoder(params)
        : new FeatureDecoder(params, await textCodec(params.encoding));
    return ({ bytes, meta }, ledger) => decoder.decode(asBuffer(bytes[0]), meta, ledger);
  },
};
