// The HTML reports of `distortion` and `design-ldp`.
import { basename } from "node:path";
import type { Assessment, DistortionMap, StudyHeader } from "./assessment.js";
import type { DesignResult } from "./design.js";
import type { DistortionResult, Verdict } from "./distortion.js";
import { METHOD_NAMES } from "./statement.js";
import { distortionLegend, distortionPicture } from "./distortion-map.js";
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
  type Heading,
  type Tile,
} from "../../pipelines/report/html/page.js";
import { amount, grouped, withSign } from "../../pipelines/report/html/text.js";
import { NARROW, WIDE } from "../../pipelines/report/html/view.js";

type Study = StudyHeader & { readonly map: DistortionMap };

const VERDICTS: Readonly<Record<Verdict, Pick<Heading, "status" | "tone">>> = {
  negligible: { status: "✓ Negligible", tone: "good" },
  "one-factor": { status: "One factor will do", tone: "doubtful" },
  "local-projection": { status: "Use a local projection", tone: "doubtful" },
};

const MAP_NOTE =
  "North is up. The figures hold at the points. Between and beyond them heights are interpolated, so the colours are only a guide. " +
  "10\u00a0ppm are 1\u00a0mm in 100\u00a0m.";

function worstText({ statistics }: Assessment): string {
  return `${grouped(statistics.worstPpm, 1)}\u00a0ppm`;
}

function withinText({ statistics }: Assessment): string {
  return `${Math.floor(100 * statistics.shareWithinTarget)} %`;
}

/** `assessments` go with the map's layers, by index. */
function sideBySide({ map, targetPpm }: Study, assessments: readonly Assessment[]): Content {
  const figures = assessments.map((one, index) => {
    const { minPpm, maxPpm } = one.statistics;
    const caption = [
      `${withSign(minPpm)} to ${withSign(maxPpm)} ppm`,
      element("br"),
      `${withinText(one)} within the target`,
    ];
    const picture = distortionPicture(map, map.layers[index], targetPpm, NARROW);
    return element("figure", element("h3", one.name), picture, element("figcaption", caption));
  });
  return [element("div.candidates", figures), distortionLegend(targetPpm)];
}

function statisticsSection({ targetPpm }: Study, assessments: readonly Assessment[]): Content {
  return section(
    "Distortion in ppm",
    table(assessments, [
      ["Grid", ({ name }) => name],
      ["Worst", ({ statistics }) => grouped(statistics.worstPpm, 1), "figure"],
      ["Mean", ({ statistics }) => withSign(statistics.meanPpm), "figure"],
      ["Least", ({ statistics }) => withSign(statistics.minPpm), "figure"],
      ["Greatest", ({ statistics }) => withSign(statistics.maxPpm), "figure"],
      ["Deviation", ({ statistics }) => grouped(statistics.deviationPpm, 1), "figure"],
      [`Within ±${targetPpm}`, withinText, "figure"],
    ]),
  );
}

function pointsSection({ points, worstPoint }: Assessment): Content {
  return section(
    points ? "Points" : "The worst point",
    table(points ?? [worstPoint], [
      ["Point", ({ name }) => name],
      ["Latitude", ({ latitude }) => grouped(latitude, 6), "figure"],
      ["Longitude", ({ longitude }) => grouped(longitude, 6), "figure"],
      ["Ellipsoidal height (m)", ({ height }) => grouped(height, 1), "figure"],
      ["Distortion (ppm)", ({ distortionPpm }) => withSign(distortionPpm), "figure"],
      ["Limit (ppm)", ({ limitPpm }) => limitPpm, "figure"],
    ]),
  );
}

function basisSection({ input, crs, heights, targetPpm, counts: { vertices, infill, rejected } }: Study): Content {
  return section(
    "Basis",
    facts([
      ["Input", input],
      ["Points", `${grouped(vertices)}${infill ? `, and ${amount(infill, "sample")} between them` : ""}`],
      ["Left out", rejected > 0 && amount(rejected, "unusable feature")],
      ["Official grid", crs],
      ["Heights", heights],
      ["Target", `${targetPpm} ppm`],
    ]),
  );
}

function siteSheet({ corners, centre, edges, gridArea, groundArea }: DistortionResult): Content {
  const area = `The area between the corners is ${grouped(gridArea, 1)} m² in the grid and ${grouped(groundArea, 1)} m² on the ground.`;
  return [
    section(
      "Factors at the corners",
      table(
        [...corners, centre],
        [
          ["Corner", ({ name }) => name, "word"],
          ["x", ({ x }) => x.toFixed(3), "figure"],
          ["y", ({ y }) => y.toFixed(3), "figure"],
          ["Ellipsoidal height (m)", ({ height }) => grouped(height, 1), "figure"],
          ["Grid scale", ({ gridScale }) => gridScale.toFixed(8), "figure"],
          ["Height factor", ({ heightFactor }) => heightFactor.toFixed(8), "figure"],
          ["Combined", ({ combinedFactor }) => combinedFactor.toFixed(8), "figure"],
          ["ppm", ({ distortionPpm }) => withSign(distortionPpm), "figure"],
        ],
      ),
    ),
    section(
      "Distances between the corners",
      table(edges, [
        ["Edge", ({ name }) => name, "word"],
        ["Grid (m)", ({ gridLength }) => grouped(gridLength, 3), "figure"],
        ["Ground (m)", ({ groundLength }) => grouped(groundLength, 3), "figure"],
        ["Difference (m)", ({ gridLength, groundLength }) => withSign(gridLength - groundLength, 3), "figure"],
        ["Combined factor", ({ combinedFactor }) => combinedFactor.toFixed(8), "figure"],
      ]),
      edges.length > 0 && element("p", area),
    ),
  ];
}

export async function distortionPage(result: DistortionResult): Promise<string> {
  const { scaled, statistics } = result;
  const assessments = [result, scaled];
  return page(
    { kind: "Grid and ground", title: `${basename(result.input)} in ${result.name}`, ...VERDICTS[result.verdict] },
    element("p.lead", prose(result.advice)),
    tiles([
      [worstText(result), "worst in the grid"],
      [`${grouped(statistics.worstPpm / 100, 2)} cm`, "in 100 m"],
      [String(scaled.factor), "best combined factor"],
      [worstText(scaled), "worst with that factor"],
    ]),
    section("Map", await guarded(() => sideBySide(result, assessments)), element("p.aside", MAP_NOTE)),
    warningsSection(result.warnings),
    statisticsSection(result, assessments),
    siteSheet(result),
    pointsSection(result),
    basisSection(result),
  );
}

export async function designPage(result: DesignResult): Promise<string> {
  const { candidates, official, officialScaled, method, map, targetPpm } = result;
  const chosen = candidates.findIndex((one) => one.method === method);
  const marked = candidates.map((one, index) => (index === chosen ? { ...one, name: `${one.name} (chosen)` } : one));
  const assessments = [...marked, official, officialScaled];
  const fallsShort = result.warnings.some(({ code }) => code === "over-limit" || code === "over-target");
  const verdict = fallsShort
    ? ({ status: "Misses the target", tone: "doubtful" } as const)
    : ({ status: "✓ Designed", tone: "good" } as const);
  const figures: Tile[] = [
    [worstText(result), "worst in this design", fallsShort && "doubtful"],
    [withinText(result), `of the points within ±${targetPpm} ppm`],
    [worstText(official), "worst in the official grid"],
    [worstText(officialScaled), "worst with one factor"],
  ];
  const chosenMap = (): Content =>
    element(
      "figure",
      distortionPicture(map, map.layers[chosen], targetPpm, WIDE),
      distortionLegend(targetPpm),
      element("figcaption", MAP_NOTE),
    );
  return page(
    { kind: "Design of a projection", title: `${result.name} for ${basename(result.input)}`, ...verdict },
    element(
      "p.lead",
      [
        "In the chosen projection, ",
        element("b", METHOD_NAMES[method]),
        ", grid and ground distances differ by up to ",
      ],
      [element("b", worstText(result)), ` (${grouped(result.statistics.worstPpm / 10, 1)}\u00a0mm in 100\u00a0m). `],
      `In ${result.crs} they differ by up to ${worstText(official)}.`,
    ),
    tiles(figures),
    section("Map", await guarded(chosenMap)),
    warningsSection(result.warnings),
    section("The candidates, and the official grid", await guarded(() => sideBySide(result, assessments))),
    statisticsSection(result, assessments),
    pointsSection(result),
    section(
      "Definition",
      [result.statement.trimEnd(), result.proj, result.wkt].map((text) => element("pre", text)),
    ),
    basisSection(result),
  );
}
