import type { Axes } from "../../src/formats/gml/srs-name.js";
import type { GmlField } from "./fields.js";

/** The system whose coordinates go into the batches. */
export interface SystemParams {
  readonly rootIsFeature: boolean;
  readonly srsName: string;
  readonly axes: Axes;
  readonly isGeographic: boolean;
  readonly usualDimension: number;
}

export interface DocumentParams extends SystemParams {
  readonly mode: "document";
  /** In the first pass: the systems of the later ones. It counts every feature that those do not. */
  readonly laterNames: readonly string[] | null;
}

export interface FeatureParams extends SystemParams {
  readonly mode: "features";
  readonly type: string;
  /** All systems that can be moved. A feature belongs to the layer of the first of them that it uses. */
  readonly movableNames: readonly string[];
  /** Whether the features that use none of them belong to this layer. */
  readonly takesUnplaced: boolean;
  readonly encoding: string;
  readonly fields: readonly GmlField[];
}

export type DecoderParams = DocumentParams | FeatureParams;
