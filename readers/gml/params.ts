import type { Axes } from "../../src/formats/gml/srs-name.js";
import type { GmlField } from "./fields.js";

interface SystemParams {
  readonly rootIsFeature: boolean;
  readonly usualDimension: number;
  /** Whether the system is projected, and in metres. */
  readonly isMetric: boolean;
}

export interface DocumentParams extends SystemParams {
  readonly mode: "document";
  readonly srsName: string;
  readonly axes: Axes;
  readonly isGeographic: boolean;
  /** In the first pass: the systems of the later ones. It counts every feature that those do not. */
  readonly laterNames: readonly string[] | null;
}

export interface FeatureParams extends SystemParams {
  readonly mode: "features";
  readonly type: string;
  /** For each name of the layer's system. */
  readonly axesByName: ReadonlyMap<string, Axes>;
  /** All systems that can be moved. A feature belongs to the layer of the first of them that it uses. */
  readonly movableNames: readonly string[];
  /** Whether the features that use none of them belong to this layer. */
  readonly takesUnplaced: boolean;
  /** Set if features in these other systems get rows too. */
  readonly wholeAxes?: ReadonlyMap<string, Axes>;
  readonly withStandIns?: boolean;
  readonly encoding: string;
  readonly fields: readonly GmlField[];
}

export type DecoderParams = DocumentParams | FeatureParams;
