// What a file given with --geoid or --height-grid is, by the registry's entry of its name or else by its header.
import { UsageError } from "../../features/errors.js";
import type { Notes } from "../../features/notes.js";
import type { AnyGrid, VerticalGrid } from "../../grids/grid.js";
import { openGrid } from "../../grids/open.js";
import type { VerticalCrs } from "../model.js";
import { parseCrsText } from "../parse.js";
import { crsByCode } from "../registry/registry.js";
import { DATUMS, SYSTEMS } from "../registry/tables.js";
import { WORLD } from "./areas.js";
import { heightOperationsWithGrid } from "./catalogue.js";
import { openGridOf, wrongGrid } from "./grid-steps.js";
import { isGeoid } from "./height-chains.js";
import type { CoordinateOperation, Step } from "./model.js";

export interface OwnGeoid {
  readonly file: string;
  readonly step: Step;
  /** The registry's operations with a file of this name. */
  readonly listed: readonly CoordinateOperation[];
  /** The geodetic and the vertical datum, where they are known. */
  readonly from?: string;
  readonly to?: string;
}

const HELD = {
  geoid: "a geoid",
  offsets: "offsets between two vertical datums",
  "ellipsoid-offsets": "offsets between two ellipsoids",
};

function fileNameOf(path: string): string {
  return path.replace(/^.*[\\/]/, "");
}

export function verticalDatumName(datum: string): string {
  return DATUMS.get(datum)?.names.split("|")[0] ?? datum;
}

/** Refuses a grid that is known to hold something else. */
export function checkHolds({ path, holds }: Pick<VerticalGrid, "path" | "holds">, wanted: "geoid" | "offsets"): void {
  if (holds === undefined || holds === wanted) return;
  throw new UsageError({
    code: "wrong-grid-kind",
    file: path,
    reason: `It holds ${HELD[holds]}, not ${HELD[wanted]}.`,
    remedy:
      "Give a geoid with --geoid (geoid), and offsets between two vertical datums with --height-grid (heightGrid).",
  });
}

/** A GTX file has no header to speak of, but the registry may know its name. */
function listedAs(grid: VerticalGrid, wanted: "geoid" | "offsets"): CoordinateOperation[] {
  const listed = heightOperationsWithGrid(fileNameOf(grid.path));
  const byName = listed.map((operation) => (isGeoid(operation) ? "geoid" : "offsets")).at(0);
  checkHolds({ path: grid.path, holds: grid.holds ?? byName }, wanted);
  return listed.filter((operation) => isGeoid(operation) === (wanted === "geoid"));
}

function verticalDatumOf(code: string | undefined): string | undefined {
  const row = SYSTEMS.get(code ?? "");
  return row?.kind === "vertical" ? row.datum : crsByCode(code ?? "")?.vertical?.datum.id;
}

export async function ownGeoid(path: string): Promise<OwnGeoid> {
  const file = fileNameOf(path);
  const step: Step = { kind: "height-grid", names: [file], path, inverse: true };
  const grid = await openGridOf("vertical", step);
  const listed = listedAs(grid, "geoid").map((operation) => ({ ...operation, steps: [step] }));
  const known = listed.at(-1);
  // GDAL gives any raster in degrees WGS 84, so only a header that describes a geoid is believed.
  const from = known?.source ?? (grid.holds && crsByCode(grid.source ?? "")?.datum.id);
  return { file, step, listed, from, to: known?.target ?? verticalDatumOf(grid.target) };
}

/** The step, and the vertical datums from and to which it runs where they are known. */
function offsetsOf(grid: AnyGrid): { step: Step; ends: readonly (string | undefined)[] } {
  const { path, source, target } = grid;
  const reference = { names: [fileNameOf(path)], path };
  if (grid.kind === "vertical") {
    const known = listedAs(grid, "offsets").at(0);
    const listed = known?.steps[0];
    if (known && listed?.kind === "height-grid")
      return { step: { ...listed, path }, ends: [known.source, known.target] };
    const datum = grid.holds && crsByCode(source ?? "")?.datum.id;
    return {
      step: { kind: "height-grid", ...reference, datum },
      ends: [grid.sourceHeights, target].map(verticalDatumOf),
    };
  }
  if (grid.kind !== "triangulation") throw wrongGrid(grid, "vertical");
  if (source === undefined) {
    const reason = "The file does not say in which system its coordinates are.";
    const remedy = 'Add "input_crs", such as "EPSG:25832+5783", to it.';
    throw new UsageError({ code: "unsupported-grid", file: path, reason, remedy });
  }
  const ends = [source, target].map((text) => (text ? parseCrsText(text).vertical?.datum.id : undefined));
  return { step: { kind: "triangulation", systems: [source, source], onlyHeight: true, ...reference }, ends };
}

/** `ends` are the job's heights, whose datums must have ids, if only made-up ones. */
export async function ownOffsets(
  path: string,
  isInverse: boolean,
  ends: readonly (VerticalCrs | undefined)[],
  { say, warn }: Notes,
): Promise<CoordinateOperation> {
  const { step, ends: stated } = offsetsOf(await openGrid(path));
  const file = fileNameOf(path);
  const common = { code: null, name: `Height offsets ${file}`, accuracy: null, area: WORLD, steps: [step] };
  const [from, to] = stated;
  const isComparable = ends.every((end) => !end || DATUMS.get(end.datum.id ?? ""));
  if (from && to && from !== to && isComparable) {
    if (isInverse && from === ends[0]?.datum.id) {
      warn("grid-direction", `--height-grid-inverse is ignored: ${file} itself says which way it runs.`);
    }
    return { ...common, source: from, target: to };
  }
  const [first, second] = ends;
  if (!first || !second) {
    throw new UsageError({
      code: "unsupported-grid",
      file: path,
      reason:
        "The file does not say which two vertical datums it joins, and only one of the systems has heights of one.",
      remedy: "Convert in two steps: by the geoid, and then between two compound systems with this file.",
    });
  }
  // Recognising one of the two datums in the header is enough to tell the direction.
  const fits = (one: VerticalCrs, other: VerticalCrs): boolean =>
    from !== to && (from === one.datum.id || to === other.datum.id);
  const [start, end] = fits(second, first) || (isInverse && !fits(first, second)) ? [second, first] : [first, second];
  const advice = fits(start, end) || isInverse ? "" : "; --height-grid-inverse would turn it round";
  say(`The values of ${file} are taken as ${end.name} less ${start.name}${advice}.`);
  return { ...common, source: start.datum.id ?? "", target: end.datum.id ?? "" };
}
