// The HTML page of a comparison.
import { basename } from "node:path";
import { element, type Content } from "../../pipelines/report/html/markup.js";
import {
  facts,
  guarded,
  page,
  prose,
  section,
  table,
  tiles,
  warningsSection,
} from "../../pipelines/report/html/page.js";
import { distinct, grouped } from "../../pipelines/report/html/text.js";
import { operationText } from "../../src/crs/operations/describe.js";
import { diffMap } from "./map.js";
import { lengthText, type ComparedSide, type Comparison, type DiffReport } from "./model.js";
import type { Spots } from "./spots.js";
import { distanceText, featureText, outcomeOf, PAIRING } from "./wording.js";

function titleOf({ a, b }: DiffReport): string {
  return (basename(a) === basename(b) ? [a, b] : [basename(a), basename(b)]).join(" and ");
}

function sideText(path: string, side: ComparedSide | null | undefined): string {
  const crs = side?.crs && [side.crs.code, side.crs.name].filter(Boolean).join(" ");
  return crs ? `${path}, in ${crs}` : path;
}

function methodOf({ a, b, tolerance, datasets, notes }: DiffReport): Content {
  const only = datasets.length === 1 ? datasets[0] : undefined;
  const lines = (texts: readonly string[]): Content =>
    texts.length > 0 && distinct(texts).map((text) => element("div", prose(text)));
  return facts([
    ["A", sideText(a, only?.a)],
    ["B", sideText(b, only?.b)],
    ["Tolerance", lengthText(tolerance)],
    ["Features paired", lines(datasets.flatMap(({ pairedBy }) => (pairedBy ? PAIRING[pairedBy] : [])))],
    ["Operation on A", lines(datasets.flatMap(({ operations }) => operations.map(operationText)))],
    ["Renamed fields", lines(Object.entries(only?.fields.renamed ?? {}).map((names) => names.join(" → ")))],
    ["Notes", lines([...notes, ...datasets.flatMap((one) => one.notes)])],
  ]);
}

function datasetTable(datasets: readonly Comparison[]): Content {
  return table(
    datasets.toSorted((one, other) => Number(one.equal) - Number(other.equal)),
    [
      ["Dataset", ({ name }) => name],
      ["Result", outcomeOf],
      ["In A", ({ counts }) => grouped(counts.a), "figure"],
      ["In B", ({ counts }) => grouped(counts.b), "figure"],
      ["Greatest distance", ({ pairedBy, distance }) => pairedBy && lengthText(distance.max), "figure"],
    ],
  );
}

export async function diffPage(report: DiffReport, maps: readonly Spots[]): Promise<string> {
  const { equal, counts, distance, datasets, differences } = report;
  const tile = (count: number, label: string) => [grouped(count), label, count > 0 && "bad"] as const;
  const isSeveral = datasets.length > 1;
  const outcome = isSeveral
    ? `${datasets.filter((one) => !one.equal).length} of ${datasets.length} datasets differ`
    : outcomeOf(datasets[0]);
  const warnings = datasets.flatMap(({ name, warnings }) =>
    warnings.map((one) => ({ ...one, files: isSeveral ? [name] : undefined })),
  );
  return page(
    {
      kind: "Comparison",
      title: titleOf(report),
      status: equal ? "Equal" : "Different",
      tone: equal ? "good" : "bad",
    },
    element(
      "p.lead",
      equal ? `They are equal within ${lengthText(report.tolerance)}.` : `They differ: ${outcome}.`,
      ` Distances: ${distanceText(distance)}.`,
    ),
    tiles([
      [grouped(counts.a), "features in A"],
      [grouped(counts.b), "features in B"],
      tile(counts.onlyInA, "only in A"),
      tile(counts.onlyInB, "only in B"),
      tile(counts.geometryDiffers, "other geometry"),
      tile(counts.attributesDiffer, "other attributes"),
    ]),
    warningsSection(warnings),
    section("Where", await guarded(() => diffMap(maps))),
    section("Datasets", isSeveral && datasetTable(datasets)),
    section(
      "First differences",
      table(differences, [
        ["Dataset", ({ dataset }) => dataset],
        ["Feature", featureText],
        ["Difference", ({ message }) => message],
      ]),
    ),
    section("How they were compared", methodOf(report)),
  );
}
