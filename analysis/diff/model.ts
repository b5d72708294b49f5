// What `diff` takes and gives.
import type { StageConfig } from "../../pipelines/config/types.js";
import type { FormatName } from "../../pipelines/formats.js";
import type { CrsReport } from "../../pipelines/report/model.js";
import type { Fault } from "../../src/features/errors.js";
import type { Warning } from "../../src/features/ledger.js";
import type { OperationReport } from "../../src/features/stage.js";
import type { Values } from "../../src/options/option.js";
import type { OPERATION_OPTIONS } from "../../transforms/reproject/operation-options.js";

/** The options of the operation apply where A must be brought into B's system. */
export interface DiffOptions extends Readonly<Values<typeof OPERATION_OPTIONS>> {
  /** How far a vertex may lie from its counterpart, in metres. Default: 0.001. */
  readonly tolerance?: number;
  /** The field by which features are paired. */
  readonly key?: string;
  /** What A goes through first, as in a pipeline: for checking an output against its input. */
  readonly stages?: readonly StageConfig[];
  /** "skip" leaves out the features of A that cannot be read or transformed, as a run does. */
  readonly onError?: "fail" | "skip";
  readonly gridDir?: string | readonly string[];
  /** Against which the paths in these options are resolved. */
  readonly baseDir?: string;
  /** An .html or .json file for the result. */
  readonly report?: string;
  readonly signal?: AbortSignal;
}

export interface DiffCounts {
  a: number;
  b: number;
  onlyInA: number;
  onlyInB: number;
  geometryDiffers: number;
  attributesDiffer: number;
}

/** In metres, over all pairs with geometry. A pair counts with the greatest distance between its vertices. */
export interface Distance {
  readonly max: number;
  readonly mean: number;
  readonly p95: number;
}

export interface Difference {
  readonly kind: "onlyInA" | "onlyInB" | "geometry" | "attributes";
  /** The file or layer, where several are compared. */
  readonly dataset?: string;
  /** The feature's position in each, from 1. */
  readonly a?: number;
  readonly b?: number;
  readonly key?: string;
  readonly message: string;
  readonly distance?: number;
  /** The first fields that differ, with their values as JSON text; null where a feature has no such field. */
  readonly fields?: readonly { readonly name: string; readonly a: string | null; readonly b: string | null }[];
}

export interface ComparedSide {
  readonly path: string;
  readonly layer?: string;
  readonly format?: FormatName;
  readonly crs?: CrsReport | null;
}

/** "attributes" serves where a format has put the features in an order of its own. */
export type PairedBy = "key" | "id" | "order" | "attributes";

/** One layer against another. A side is null where the layer has no counterpart. */
export interface Comparison {
  name: string;
  equal: boolean;
  a: ComparedSide | null;
  b: ComparedSide | null;
  pairedBy?: PairedBy;
  counts: DiffCounts;
  distance: Distance;
  fields: { onlyInA: string[]; onlyInB: string[]; renamed: Record<string, string> };
  operations: OperationReport[];
  differences: Difference[];
  notes: string[];
  warnings: Warning[];
  /** Why the two could not be compared. */
  error?: Fault;
}

export interface DiffReport {
  readonly generator: string;
  readonly equal: boolean;
  readonly a: string;
  readonly b: string;
  readonly tolerance: number;
  readonly counts: DiffCounts;
  readonly distance: Distance;
  /** The first ones, in the order of A. */
  readonly differences: readonly Difference[];
  readonly datasets: readonly Comparison[];
  readonly notes: readonly string[];
}

export const DEFAULT_TOLERANCE = 0.001;
export const MOST_DIFFERENCES = 50;

export function noDiffCounts(): DiffCounts {
  return { a: 0, b: 0, onlyInA: 0, onlyInB: 0, geometryDiffers: 0, attributesDiffer: 0 };
}

export function emptyComparison(name: string, a: ComparedSide | null, b: ComparedSide | null): Comparison {
  const [counts, distance] = [noDiffCounts(), { max: 0, mean: 0, p95: 0 }];
  const fields = { onlyInA: [], onlyInB: [], renamed: {} };
  return {
    name,
    equal: false,
    a,
    b,
    counts,
    distance,
    fields,
    operations: [],
    differences: [],
    notes: [],
    warnings: [],
  };
}

/** To three digits, in the unit that suits. */
export function lengthText(metres: number): string {
  const [size, unit] = metres < 1 ? [metres * 1000, "mm"] : metres < 1000 ? [metres, "m"] : [metres / 1000, "km"];
  return `${Number(Number(size.toFixed(3)).toPrecision(3))} ${unit}`;
}
