import type { Precision } from "../../src/formats/precision.js";

/** All that the encoder needs. */
export interface EncoderParams {
  /** The text before and after each feature. */
  readonly prefix: string;
  readonly suffix: string;
  readonly precision: Precision;
  /** What is as the source had it, so that GeoJSON's own text can be copied. */
  readonly keepsCoordinates: boolean;
  readonly keepsZ: boolean;
  /** What RFC 7946 asks of WGS 84: outer rings counter-clockwise, and no edge across the antimeridian. */
  readonly winds: boolean;
  readonly cuts: boolean;
  /** Whether x is a longitude in degrees, so that a bbox may span the antimeridian. */
  readonly isWgs84: boolean;
  /** A sequence has no collection to state its CRS, so each feature ends with this member; else empty. */
  readonly featureCrs: string;
  /** The collection's text before and after the features. Where it has a bbox, that goes between `tail` and "}". */
  readonly head: string;
  readonly tail: string;
  readonly bboxLength: number;
}
