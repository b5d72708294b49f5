import type { InputConfig } from "../../pipelines/input/input.js";
import type { Notes } from "../../src/features/notes.js";
import {
  assess,
  beginStudy,
  distortionMap,
  plainAndScaled,
  type Assessment,
  type DistortionMap,
  type StudyHeader,
  type StudyOptions,
} from "./assessment.js";
import { siteSheet, type SiteSheet } from "./site-sheet.js";

export type Verdict = "negligible" | "one-factor" | "local-projection";

export interface DistortionResult extends StudyHeader, SiteSheet, Assessment {
  readonly verdict: Verdict;
  /** The verdict in plain words. */
  readonly advice: string;
  /** What remains under the best single combined factor. */
  readonly scaled: Assessment & { readonly factor: number };
  readonly map: DistortionMap;
}

/** Heunecke 2017 neglects 1 cm per 100 m. */
const NEGLIGIBLE_PPM = 100;

export async function studyDistortion(
  input: InputConfig,
  options: StudyOptions,
  notes: Notes,
): Promise<DistortionResult> {
  const study = await beginStudy(input, options, notes);
  const contenders = plainAndScaled(study);
  const plain = assess(contenders[0], study);
  const scaled = { ...assess(contenders[1], study), factor: contenders[1].factor };
  return {
    ...study.header,
    ...pointCheck(plain, scaled, options.target ?? NEGLIGIBLE_PPM, study.header.targetPpm),
    ...siteSheet(study.grid, study.site.vertices),
    ...plain,
    scaled,
    map: distortionMap(contenders, study),
  };
}

function pointCheck(
  plain: Assessment,
  scaled: DistortionResult["scaled"],
  negligiblePpm: number,
  targetPpm: number,
): Pick<DistortionResult, "verdict" | "advice"> {
  const size = (ppm: number) => `${ppm.toFixed(1)} ppm (${(ppm / 100).toFixed(2)} cm per 100 m)`;
  const [worst, remaining] = [plain.statistics.worstPpm, scaled.statistics.worstPpm];
  const finding = `Grid and ground differ by up to ${size(worst)}`;
  if (worst <= negligiblePpm) {
    const advice = `Negligible. ${finding}, within the bound of ${negligiblePpm} ppm (--target). Record the factor, and work in the grid.`;
    return { verdict: "negligible", advice };
  }
  if (remaining <= targetPpm) {
    const advice =
      `One factor will do. ${finding}; the combined factor ${scaled.factor} leaves ${size(remaining)}. ` +
      "The stage ldp-rescale changes to ground coordinates.";
    return { verdict: "one-factor", advice };
  }
  const advice =
    `Use a local projection. ${finding}, and the best single factor leaves ${size(remaining)}, more than ` +
    `${targetPpm} ppm. The stage ldp-rescale makes one for a level site; datumflow design-ldp also fits a slope.`;
  return { verdict: "local-projection", advice };
}
