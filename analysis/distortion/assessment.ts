// What the results of `distortion` and `design-ldp` have in common, as plain data.
import { crsLabel } from "../../src/crs/format.js";
import type { Warning } from "../../src/features/ledger.js";
import { distortionPpm, rounded, roundedOrNull, type GroundPoint } from "../../src/geodesy/ground/factors.js";
import { bestScale } from "../../src/geodesy/ground/minimax.js";
import { distortionStatistics, type DistortionStatistics } from "../../src/geodesy/ground/statistics.js";
import { DEGREE } from "../../src/geodesy/operation.js";
import { VERSION } from "../../src/version.js";
import { withInput, type InputConfig } from "../../pipelines/input/input.js";
import type { Notes } from "../../src/features/notes.js";
import type { MapGrid } from "./grid.js";
import { officialGrid } from "./official-grid.js";
import { Raster } from "./raster.js";
import { spread } from "../../src/spread.js";
import { readSite, type Site, type SiteOptions } from "./site.js";
import type { SitePoint } from "./site-point.js";

export interface StudyOptions extends SiteOptions {
  /** The official grid. */
  readonly crs?: string;
  /** In ppm. */
  readonly target?: number;
}

export interface StudyHeader {
  readonly version: string;
  readonly input: string;
  /** The official grid. */
  readonly crs: string;
  readonly heights: string;
  readonly targetPpm: number;
  readonly counts: { readonly vertices: number; readonly infill: number; readonly rejected: number };
  readonly warnings: readonly Warning[];
}

/** Degrees, and the ellipsoidal height in metres. */
export interface PointResult {
  readonly name: string;
  readonly longitude: number;
  readonly latitude: number;
  readonly height: number;
  readonly distortionPpm: number;
  readonly limitPpm?: number;
}

/** One grid over the whole site. */
export interface Assessment {
  readonly name: string;
  readonly statistics: DistortionStatistics;
  readonly worstPoint: PointResult;
  /** How many points exceed their own limit. */
  readonly overLimit: number;
  /** The input's vertices; null when there are more than 1,000. */
  readonly points: readonly PointResult[] | null;
}

/**
 * Distortions to draw, in metres east and north of the site's centre, on which the raster is centred too. Its cells run
 * in rows from the south-west; their heights are interpolated, so they are the less sure the farther from any point.
 */
export interface DistortionMap {
  readonly points: readonly { readonly x: number; readonly y: number; readonly name: string }[];
  readonly raster: { readonly cellSize: number; readonly columns: number; readonly rows: number };
  /** One for each assessment, under its name; in ppm. */
  readonly layers: readonly { readonly name: string; readonly points: number[]; readonly raster: (number | null)[] }[];
}

/** A grid, with its coordinates divided by `factor` where there is one. */
export interface Contender {
  readonly name: string;
  readonly grid: MapGrid;
  readonly factor?: number;
}

export interface Study {
  readonly header: StudyHeader;
  readonly site: Site;
  /** Vertices, then infill. */
  readonly points: readonly SitePoint[];
  readonly grid: MapGrid;
  /** They also gather the header's warnings. */
  readonly notes: Notes;
}

/** Heunecke's bound for one factor, and Dennis's for towns. */
const DEFAULT_TARGET_PPM = 10;
const MOST_LISTED = 1000;

export async function beginStudy(config: InputConfig, options: StudyOptions, { warn, say }: Notes): Promise<Study> {
  const warnings: Warning[] = [];
  const notes: Notes = {
    say,
    warn(code, message) {
      warnings.push({ code, message });
      warn(code, message);
    },
  };
  return withInput(config, notes, async (input) => {
    const [grid, site] = await officialGrid(await readSite(input, options, notes), options.crs, notes);
    const { heights, vertices, infill, rejected } = site;
    const header = {
      version: VERSION,
      input: input.label,
      crs: crsLabel(grid.crs),
      heights,
      targetPpm: options.target ?? DEFAULT_TARGET_PPM,
      counts: { vertices: vertices.length, infill: infill.length, rejected },
      warnings,
    };
    return { header, site, points: [...vertices, ...infill], grid, notes };
  });
}

/** The official grid as it is, and scaled by the one factor that minimises the worst distortion. */
export function plainAndScaled({ grid, points }: Study): [Contender, Required<Contender>] {
  const factors = new Float64Array(2 * points.length);
  points.forEach((point, i) => factors.set(grid.factorsAt(point), 2 * i));
  const factor = rounded(1 / bestScale(factors, new Float64Array(factors.length).fill(1)), 9);
  return [
    { name: grid.crs.name, grid },
    { name: `${grid.crs.name}, scaled`, grid, factor },
  ];
}

function distortionAt({ grid, factor }: Contender, point: GroundPoint): number {
  return rounded(distortionPpm(grid.worstFactorAt(point, factor)), 3);
}

export function assess(contender: Contender, { header, points, site }: Study): Assessment {
  const distortions = points.map((point) => distortionAt(contender, point));
  const exact = distortionStatistics(distortions, header.targetPpm);
  const [meanPpm, rangePpm, deviationPpm] = [exact.meanPpm, exact.rangePpm, exact.deviationPpm].map((x) =>
    rounded(x, 3),
  );
  const resultAt = (i: number): PointResult => ({
    name: points[i].name,
    longitude: rounded(points[i].longitude / DEGREE, 9),
    latitude: rounded(points[i].latitude / DEGREE, 9),
    height: rounded(points[i].height, 3),
    distortionPpm: distortions[i],
    limitPpm: points[i].limitPpm,
  });
  return {
    name: contender.name,
    statistics: { ...exact, meanPpm, rangePpm, deviationPpm },
    worstPoint: resultAt(distortions.findIndex((distortion) => Math.abs(distortion) === exact.worstPpm)),
    overLimit: points.filter(({ limitPpm = Infinity }, i) => Math.abs(distortions[i]) > limitPpm).length,
    points: site.vertices.length > MOST_LISTED ? null : site.vertices.map((_, i) => resultAt(i)),
  };
}

export function distortionMap(contenders: readonly Contender[], { points, site }: Study): DistortionMap {
  const raster = new Raster(points);
  const { cellSize, columns, rows } = raster;
  const shown = spread(site.vertices, MOST_LISTED);
  const groundAt = raster.surface([...shown, ...spread(site.infill, MOST_LISTED)]);
  const cells = Array.from({ length: columns * rows }, (_, i) => groundAt(i % columns, Math.floor(i / columns)));
  return {
    points: shown.map((point) => ({
      x: rounded(raster.x(point), 2),
      y: rounded(raster.y(point), 2),
      name: point.name,
    })),
    raster: { cellSize, columns, rows },
    layers: contenders.map((contender) => ({
      name: contender.name,
      points: shown.map((point) => distortionAt(contender, point)),
      raster: cells.map((cell) => roundedOrNull(distortionAt(contender, cell), 1)),
    })),
  };
}
