// The sentences that the terminal and the page share.
import { amount, listed } from "../../pipelines/report/html/text.js";
import {
  lengthText,
  type Comparison,
  type Difference,
  type DiffCounts,
  type Distance,
  type PairedBy,
} from "./model.js";

export const PAIRING: Readonly<Record<PairedBy, string>> = {
  key: "by key",
  id: "by id",
  order: "in order",
  attributes: "by attributes and place",
};

export function countsText({ onlyInA, onlyInB, geometryDiffers, attributesDiffer }: DiffCounts): string {
  const parts = [
    onlyInA && `${onlyInA} only in A`,
    onlyInB && `${onlyInB} only in B`,
    geometryDiffers && `${geometryDiffers} with other geometry`,
    attributesDiffer && `${attributesDiffer} with other attributes`,
  ];
  return parts.filter(Boolean).join(", ");
}

export function outcomeOf({ a, b, equal, error, counts, fields }: Comparison): string {
  if (error) return `not compared: ${error.reason}`;
  if (!a || !b) return `only in ${a ? "A" : "B"}, with ${amount(counts.a + counts.b, "feature")}`;
  if (equal) return "equal";
  const lacking = [fields.onlyInA, fields.onlyInB].map(
    (names, i) => names.length > 0 && `fields only in ${"AB"[i]}: ${listed(names, 8)}`,
  );
  return [countsText(counts), ...lacking].filter(Boolean).join("; ");
}

export function distanceText({ max, mean, p95 }: Distance): string {
  return `at most ${lengthText(max)}, mean ${lengthText(mean)}, 95 % within ${lengthText(p95)}`;
}

export function featureText({ a, b, key }: Difference): string {
  const position = a === undefined || b === undefined || a === b ? `feature ${a ?? b}` : `feature ${a} (${b} in B)`;
  return key === undefined ? position : `${position}, key ${JSON.stringify(key)}`;
}
