import type { Assessment, StudyHeader } from "../../analysis/distortion/assessment.js";
import { counted } from "../../src/features/counted.js";
import { rounded } from "../../src/geodesy/ground/factors.js";

const MOST_POINTS = 30;

/** The first column is flush left, the others flush right. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const line = (row: readonly string[]) =>
    row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))).join("  ");
  return rows.map((row) => line(row).trimEnd()).join("\n");
}

export function signed(value: number, decimals = 1): string {
  const shown = rounded(value, decimals);
  return `${shown > 0 ? "+" : ""}${shown.toFixed(decimals)}`;
}

/** Joins the blocks that are not empty. */
export function page(...blocks: readonly string[]): string {
  return `${blocks.filter(Boolean).join("\n\n").trimEnd()}\n`;
}

export function heading({ input, crs, heights, counts: { vertices, infill } }: StudyHeader): string {
  const between = infill > 0 ? ` and ${infill} samples between them` : "";
  const points = `${counted(vertices, "point")}${between}`;
  return [`Input:    ${input}, ${points}`, `Grid:     ${crs}`, `Heights:  ${heights}`].join("\n");
}

export function statisticsTable(assessments: readonly Assessment[], targetPpm: number): string {
  return table([
    [
      "Distortion in ppm",
      "mean",
      "least",
      "greatest",
      "range",
      "deviation",
      "worst",
      "cm/100 m",
      `within ${targetPpm}`,
    ],
    ...assessments.map(({ name, statistics }) => [
      name,
      ...[statistics.meanPpm, statistics.minPpm, statistics.maxPpm].map((ppm) => signed(ppm)),
      ...[statistics.rangePpm, statistics.deviationPpm, statistics.worstPpm].map((ppm) => ppm.toFixed(1)),
      (statistics.worstPpm / 100).toFixed(2),
      `${Math.floor(100 * statistics.shareWithinTarget)} %`,
    ]),
  ]);
}

/** Each point's distortion, or only the worst one's if they are many. */
export function pointsTable({ points, worstPoint }: Assessment, infill: number): string {
  const shown = points && points.length + infill <= MOST_POINTS ? points : [worstPoint];
  const hasLimits = shown.some(({ limitPpm }) => limitPpm !== undefined);
  return table([
    [shown === points ? "Point" : "Worst point", "latitude", "longitude", "h (m)", "ppm", hasLimits ? "limit" : ""],
    ...shown.map(({ name, latitude, longitude, height, distortionPpm, limitPpm }) => [
      name.replace(/\p{Cc}/gu, " "),
      latitude.toFixed(5),
      longitude.toFixed(5),
      height.toFixed(1),
      signed(distortionPpm),
      String(limitPpm ?? ""),
    ]),
  ]);
}
