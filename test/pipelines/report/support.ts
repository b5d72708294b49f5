import { readFileSync } from "node:fs";
import { join } from "node:path";
import { runJob } from "../../../pipelines/runner/run-job.js";
import { folder } from "../../support/cli.js";

export const SCRIPT = `<script>alert("x")</script><img src=x onerror=alert(1)>`;

export function collection(crs, features) {
  const member = crs ? { type: "name", properties: { name: crs } } : undefined;
  return JSON.stringify({ type: "FeatureCollection", crs: member, features });
}

export function point(coordinates, properties = {}) {
  return { type: "Feature", properties, geometry: { type: "Point", coordinates } };
}

/** Runs a pipeline in `dir`, by default from in.geojson to out.geojson, and gives its page although it may fail. */
export async function runIn(dir, config) {
  const defaults = { input: "in.geojson", output: "out.geojson", report: "report.html", workers: 0 };
  const { report } = await runJob({ ...defaults, ...config }, dir, {});
  const path = join(dir, "report.html");
  const html = readFileSync(path, "utf8");
  return { dir, path, report, html, text: textOf(html) };
}

export const reported = (files, config) => runIn(folder(files), config);

/** What a reader sees, with plain spaces and minus signs, and thousands not parted. */
export function textOf(html) {
  const entities = { lt: "<", gt: ">", quot: '"', amp: "&" };
  return html
    .replace(/^.*<body>/s, "")
    .replace(/<\/?(b|code|span)\b[^>]*>/g, "")
    .replace(/<[^>]*>/g, " ")
    .replace(/&(\w+);/g, (_, name) => entities[name])
    .replaceAll("\u202f", "")
    .replaceAll("−", "-")
    .replace(/\s+/g, " ");
}
