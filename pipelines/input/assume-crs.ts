// `assumeCrs`: the CRS of an input that states none. Among several, the coordinates decide.
import { withZoneArea } from "../../src/crs/checks/diagnose.js";
import { sameCrs } from "../../src/crs/compare.js";
import { guessCrs } from "../../src/crs/guess.js";
import { crsLabel } from "../../src/crs/label.js";
import type { Crs } from "../../src/crs/model.js";
import { degreesOutside } from "../../src/crs/operations/areas.js";
import { conversionOf } from "../../src/crs/operations/conversions.js";
import { parseCrs } from "../../src/crs/parse.js";
import { DatumflowError } from "../../src/features/errors.js";
import { extentOf, NULL_GEOMETRY } from "../../src/features/geometries.js";
import { Ledger } from "../../src/features/ledger.js";
import type { Notes } from "../../src/features/notes.js";
import type { InputChunk, OpenInput, Reader } from "../../src/formats/reader.js";
import { DEGREE, STRIDE } from "../../src/geodesy/operation.js";
import { spread } from "../../src/spread.js";
import { survivors } from "../stages/apply-stage.js";

type Vertex = readonly [x: number, y: number];

const MOST_VERTICES = 200;
const CHUNK_BYTES = 1 << 20;
/** In degrees. Gauss-Krüger zones and UTM zone 32 are used across whole German states. */
const MARGIN = 2;

/** Some vertices from all over the input, or if its sample has none, the first that it has. */
async function someVertices(opened: OpenInput, reader: Reader): Promise<Vertex[]> {
  const vertices: Vertex[] = [];
  const add = async (chunk: InputChunk): Promise<void> => {
    const ledger = new Ledger();
    const decode = await reader.decoder(opened.decoderParams);
    const { xy } = survivors(decode(chunk, ledger), ledger).geometries;
    const step = 2 * Math.ceil(xy.length / 2 / MOST_VERTICES);
    // Rows without a position often hold zeros.
    for (let i = 0; i < xy.length; i += step) if (xy[i] || xy[i + 1]) vertices.push([xy[i], xy[i + 1]]);
  };
  for (const chunk of await opened.sample()) {
    await add(chunk).catch((error: unknown) => {
      // The fault is reported, with its place, when the whole input is read.
      if (!(error instanceof DatumflowError)) throw error;
    });
  }
  for await (const chunk of vertices.length ? [] : opened.chunks(CHUNK_BYTES)) {
    await add(chunk);
    if (vertices.length) break;
  }
  return spread(vertices, MOST_VERTICES);
}

function areDegrees(vertices: readonly Vertex[]): boolean {
  return 2 * vertices.filter(([x, y]) => Math.abs(x) <= 360 && Math.abs(y) <= 360).length >= vertices.length;
}

/** Whether most of the vertices lie in the system's area of use. The run deals with the others. */
async function fits(crs: Crs, vertices: readonly Vertex[]): Promise<boolean> {
  if (crs.kind === "geographic" && !areDegrees(vertices)) return false;
  const points = Float64Array.from(vertices.flatMap(([x, y]) => [x, y, 0, NaN]));
  (await conversionOf(crs)).forward(points);
  const { area } = withZoneArea(crs);
  const inside = vertices.filter((_, index) => {
    const [longitude, latitude] = [points[STRIDE * index] / DEGREE, points[STRIDE * index + 1] / DEGREE];
    return Number.isFinite(longitude + latitude) && degreesOutside(area, longitude, latitude) <= MARGIN;
  });
  return 2 * inside.length > vertices.length;
}

async function undecided(
  systems: readonly Crs[],
  fitting: readonly Crs[],
  vertices: readonly Vertex[],
): Promise<DatumflowError> {
  if (fitting.length) {
    return new DatumflowError({
      code: "ambiguous-crs",
      reason: `The input states no CRS, and its coordinates fit several of those assumed: ${fitting.map(crsLabel).join(", ")}.`,
      remedy: "Put a .prj beside it, or run it apart from the others with one --assume (input.assumeCrs).",
    });
  }
  // Some system fits almost any numbers, and to offer that one would misplace the data.
  const swapped = vertices.map(([x, y]): Vertex => [y, x]);
  for (const crs of systems) {
    if (!(await fits(crs, swapped))) continue;
    return new DatumflowError({
      code: "swapped-axes",
      reason: `The input states no CRS, and its coordinates fit ${crsLabel(crs)} only with x and y swapped.`,
      remedy:
        "In a table, name the easting's column with --x and the northing's with --y, or head them Easting and Northing.",
    });
  }
  const extent = extentOf(Float64Array.from(vertices.flat()));
  const likely = (extent ? guessCrs(extent) : []).slice(0, 4).map(crsLabel);
  return new DatumflowError({
    code: "missing-crs",
    reason: `The input states no CRS, and its coordinates fit none of those assumed: ${systems.map(crsLabel).join(", ")}.`,
    remedy: `Add its CRS with --assume (input.assumeCrs).${likely.length ? ` The coordinates would fit ${likely.join(", ")}.` : ""}`,
  });
}

/** The one of `texts` that the input is read in. Undefined where it states a CRS, or needs none. */
export async function assumedCrs(
  opened: OpenInput,
  reader: Reader,
  texts: readonly string[],
  baseDir: string,
  { warn, say }: Notes,
): Promise<string | undefined> {
  const { layer, crsIsDefault } = opened;
  if (layer.crsText !== undefined && !crsIsDefault) return undefined;
  if (layer.isAttributeTable || layer.geometryType === NULL_GEOMETRY) return undefined;
  const parsed = texts.map((text) => parseCrs(text, { baseDir, warn }));
  const systems = parsed.filter((crs, index) => parsed.findIndex((other) => sameCrs(crs, other)) === index);
  const vertices = crsIsDefault || systems.length > 1 ? await someVertices(opened, reader) : [];
  if (crsIsDefault && areDegrees(vertices)) {
    if (vertices.length && systems.some(({ kind, id }) => kind === "geographic" && id !== "EPSG:4326")) {
      const message = "The file's format implies WGS 84, so --assume does not apply. If that is wrong, give --from.";
      warn("crs-not-assumed", message);
    }
    return undefined;
  }
  const verdicts = await Promise.all(systems.map((crs) => fits(crs, vertices)));
  // Without a vertex, any of them serves.
  const fitting = systems.length > 1 && vertices.length ? systems.filter((_, i) => verdicts[i]) : systems.slice(0, 1);
  if (fitting.length !== 1) throw await undecided(systems, fitting, vertices);
  say(`No CRS is stated, so ${crsLabel(fitting[0])} is assumed.`);
  return texts[parsed.indexOf(fitting[0])];
}
