import { toEsriWkt, toProjString, toWkt2 } from "../../src/crs/format.js";
import type { Crs } from "../../src/crs/model.js";
import { DatumflowError } from "../../src/features/errors.js";
import { designLdp, type LdpMethod, type LdpPoint } from "../../src/geodesy/ground/design.js";
import { fromPrimeMeridian, localCrs } from "../../src/ground/local-crs.js";
import { LENGTH_UNITS, type UnitName } from "../../src/ground/units.js";
import type { InputConfig } from "../../pipelines/input/input.js";
import type { Notes } from "../../src/features/notes.js";
import {
  assess,
  beginStudy,
  distortionMap,
  plainAndScaled,
  type Assessment,
  type DistortionMap,
  type Study,
  type StudyHeader,
  type StudyOptions,
} from "./assessment.js";
import type { Candidate } from "./candidate.js";
import { rivalCoordinates, withFalseOrigin } from "./false-origin.js";
import { MapGrid } from "./grid.js";
import { METHOD_NAMES, basisOfCoordinates } from "./statement.js";

export interface DesignOptions extends StudyOptions {
  readonly method?: LdpMethod;
  readonly unit?: UnitName;
  readonly name?: string;
}

/** The chosen candidate's members stand at the top level, under the name of the new CRS. */
export interface DesignResult extends StudyHeader, Candidate {
  /** WKT2, and the ESRI text of a .prj. */
  readonly wkt: string;
  readonly prj: string;
  readonly statement: string;
  readonly candidates: readonly Candidate[];
  readonly official: Assessment;
  readonly officialScaled: Assessment & { readonly factor: number };
  readonly map: DistortionMap;
}

export async function designProjection(
  input: InputConfig,
  options: DesignOptions,
  notes: Notes,
): Promise<DesignResult> {
  const study = await beginStudy(input, options, notes);
  const entries = await designCandidates(study, options);
  const chosen = choose(entries);
  const { crs } = chosen.grid;
  const [plain, scaled] = plainAndScaled(study);
  warnOfShortfall(chosen.candidate, study);
  return {
    ...study.header,
    ...chosen.candidate,
    name: crs.name,
    wkt: toWkt2(crs),
    prj: toEsriWkt(crs),
    statement: basisOfCoordinates(chosen.grid, chosen.candidate, study),
    candidates: entries.map(({ candidate }) => candidate),
    official: assess(plain, study),
    officialScaled: { ...assess(scaled, study), factor: scaled.factor },
    map: distortionMap([...entries, plain, scaled], study),
  };
}

interface Entry {
  readonly name: string;
  readonly grid: MapGrid;
  readonly candidate: Candidate;
}

async function designCandidates(study: Study, options: DesignOptions): Promise<Entry[]> {
  const official: Crs = study.grid.crs;
  const unit = options.unit ? LENGTH_UNITS[options.unit] : official.unit;
  const rivals = await rivalCoordinates(study.grid, study.points);
  const designs = designLdp(weighted(study), official.datum.ellipsoid, options.method && [options.method]);
  const entries: Entry[] = [];
  for (const { method, definition, weightedWorstPpm } of designs) {
    const bare = localCrs(official, options.name ?? "Low-distortion projection", definition, unit);
    const crs = Number.isFinite(weightedWorstPpm) && (await withFalseOrigin(bare, study.points, rivals));
    if (!crs || !crs.projection) continue;
    const contender = { name: METHOD_NAMES[method], grid: await MapGrid.open(crs) };
    const design = { method, parameters: crs.projection, proj: toProjString(crs), weightedWorstPpm };
    entries.push({ ...contender, candidate: { ...design, ...assess(contender, study) } });
  }
  if (entries.length > 0) return entries;
  const reason = "The points lie too far apart for one projection.";
  throw new DatumflowError({ code: "site-too-large", reason, remedy: "Check for stray points, or split the area." });
}

/** Limits act as weights, so that the design minimises the greatest ratio of distortion to limit. */
function weighted({ points, header, grid }: Study): LdpPoint[] {
  if (!points.some(({ weight }) => weight > 0)) {
    throw new DatumflowError({ code: "bad-value", reason: "Every weight is 0.", remedy: "Check --weight." });
  }
  return points.map(({ longitude, latitude, height, weight, limitPpm = header.targetPpm }) =>
    fromPrimeMeridian({ longitude, latitude, height, weight: weight / limitPpm }, grid.crs),
  );
}

/** The most widely supported method that keeps the limits, unless another is better by 1 ppm and by a tenth. */
function choose(entries: readonly Entry[]): Entry {
  const withinLimits = entries.filter(({ candidate }) => candidate.overLimit === 0);
  const field = withinLimits.length > 0 ? withinLimits : entries;
  const least = Math.min(...field.map(({ candidate }) => candidate.weightedWorstPpm));
  return field.find(({ candidate }) => candidate.weightedWorstPpm <= Math.max(least + 1, least * 1.1)) ?? field[0];
}

function warnOfShortfall({ overLimit, statistics }: Candidate, { header, points, notes }: Study): void {
  const remedy = "Split the area, or leave out high and low points that do not matter.";
  if (overLimit > 0) {
    notes.warn("over-limit", `No design keeps every limit: ${overLimit} of the points exceed theirs. ${remedy}`);
  } else if (statistics.worstPpm > header.targetPpm && points.every(({ limitPpm }) => limitPpm === undefined)) {
    const worst = statistics.worstPpm.toFixed(1);
    notes.warn("over-target", `The design leaves ${worst} ppm, above the target of ${header.targetPpm}. ${remedy}`);
  }
}
