import type { LdpMethod } from "../../src/geodesy/ground/design.js";
import type { ProjectionDefinition } from "../../src/geodesy/projections/definition.js";
import type { Assessment } from "./assessment.js";

/** A projection that was designed for the site, with its distortion there. */
export interface Candidate extends Assessment {
  readonly method: LdpMethod;
  /** Degrees and metres. */
  readonly parameters: ProjectionDefinition;
  readonly proj: string;
  /** What the search minimises: the worst of distortion times weight, the greatest weight counted as 1. */
  readonly weightedWorstPpm: number;
}
