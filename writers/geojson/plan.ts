import { isWgs84Geographic } from "../../src/crs/compare.js";
import { withEpsgCode } from "../../src/crs/identify.js";
import type { Layer } from "../../src/features/layer.js";
import { nativeOf, type CollectionMember } from "../../src/formats/geojson/native.js";
import { textPrecision } from "../../src/formats/precision.js";
import type { WriteContext } from "../../src/formats/writer.js";
import type { EncoderParams } from "./params.js";

export async function plan(context: WriteContext): Promise<EncoderParams> {
  const { layer, options, warn } = context;
  const { xy, z, shape } = layer.changed;
  const precision = textPrecision(layer, options.precision, warn);
  const isWgs84 = layer.crs !== undefined && isWgs84Geographic(layer.crs);
  if (!layer.crs && layer.crsText === undefined) {
    warn(
      "unknown-crs",
      "The CRS is unknown, and readers of GeoJSON will assume WGS 84. Name it with --from (input.crs).",
    );
  }
  const crs = isWgs84 ? "" : await crsMember(layer);
  return {
    ...(options.format === "geojson" ? collectionText(layer, crs) : sequenceText(context, crs)),
    precision,
    keepsCoordinates: !xy && !z && !shape && options.precision === undefined,
    keepsZ: precision.z === null,
    winds: isWgs84 && (xy || shape || !nativeOf(layer)),
    cuts: isWgs84 && xy,
    isWgs84,
  };
}

/** The "crs" of the 2008 specification. GDAL takes any definition as its name, so a custom system goes as WKT. */
async function crsMember(layer: Layer): Promise<string> {
  const { crs, crsText } = layer;
  const native = nativeOf(layer);
  const original = native && [...native.before, ...native.after].findLast(({ name }) => name === "crs");
  if (!crs && original && native.crsText === crsText) return original.text;
  const name = crs
    ? crs.id === undefined
      ? (await import("../../src/crs/format.js")).toWkt2(crs)
      : urnOf(withEpsgCode(crs).id ?? crs.id)
    : crsText;
  return name === undefined ? "" : `"crs":${JSON.stringify({ type: "name", properties: { name } })}`;
}

/** OGC 07-092r3: "EPSG:25832" is urn:ogc:def:crs:EPSG::25832, and a compound system lists its parts. */
function urnOf(id: string): string {
  const [authority, codes] = id.split(":");
  const parts = codes.split("+").map((code) => `crs:${authority}::${code}`);
  return parts.length > 1 ? `urn:ogc:def:crs,${parts.join(",")}` : `urn:ogc:def:${parts[0]}`;
}

type Frame = Pick<EncoderParams, "prefix" | "suffix" | "featureCrs" | "head" | "tail" | "bboxLength">;

function collectionText(layer: Layer, crs: string): Frame {
  const { before = [], after = [] } = nativeOf(layer) ?? {};
  const type = '"type":"FeatureCollection"';
  const texts = (members: readonly CollectionMember[], ownCrs: string): string[] =>
    members
      .map(({ name, text }) => (name === "type" ? type : name === "crs" ? ownCrs : name === "bbox" ? "" : text))
      .filter(Boolean);
  // The CRS always comes before the features, where a reader that streams needs it.
  const head = texts(before, crs);
  const tail = texts(after, "");
  if (![...head, ...tail].includes(type)) head.unshift(type);
  if (crs && !head.includes(crs)) head.push(crs);
  const bbox = [...before, ...after].find(({ name }) => name === "bbox");
  return {
    prefix: ",\n",
    suffix: "",
    featureCrs: "",
    head: `{${[...head, '"features":['].join(",")}`,
    tail: ["\n]", ...tail].join(","),
    bboxLength: bbox ? bbox.text.split(",").length : 0,
  };
}

function sequenceText({ options, warn }: WriteContext, crs: string): Frame {
  if (crs) {
    const advice = "Other programs may ignore it and assume WGS 84; --to EPSG:4326 avoids that.";
    warn("sequence-crs", `Each feature states its CRS in a "crs" member. ${advice}`);
  }
  const prefix = options.format === "geojsonseq" ? "\x1e" : "";
  return { prefix, suffix: "\n", featureCrs: crs && `,${crs}`, head: "", tail: "", bboxLength: 0 };
}
