// The HTML report of `convert` and `run`.
import { isDeepStrictEqual } from "node:util";
import { withoutPassword } from "../../../src/features/passwords.js";
import type { AnyStage } from "../../../src/features/stage.js";
import type { StageConfig } from "../../config/types.js";
import { spread } from "../../../src/spread.js";
import { loadStage } from "../../stages/load-stage.js";
import type { Counts, EpochReport, InputReport, OperationRecord, Report } from "../model.js";
import { element, type Content } from "./markup.js";
import {
  facts,
  folded,
  guarded,
  page,
  prose,
  section,
  table,
  warningsSection,
  type Column,
  type Fact,
} from "./page.js";
import { runMaps } from "./run-map.js";
import { countsOf, headingOf, namedWithCode, outputName, summaryOf } from "./run-summary.js";
import { MOST_EXAMPLES, type Preview } from "./preview.js";
import { amount, distinct, grouped, listed, positionText, shortened } from "./text.js";

/** What the page shows beyond the JSON report. */
export interface Illustrations {
  /** One for each of the report's inputs. */
  readonly previews: readonly (Preview | null)[];
  readonly stages: readonly StageConfig[];
}

const MOST_REJECTS = 100;
const MOST_NOTES = 200;
const STATUS_WORDS = {
  failed: "failed",
  "done-with-rejects": "with rejects",
  done: "done",
  skipped: "unchanged",
  planned: "not run",
};

function rejectsSection({ inputs }: Report, { rejected }: Counts): Content {
  const files = distinct(inputs.flatMap(({ rejects }) => rejects?.path ?? []));
  const first = inputs.flatMap(({ rejects }) => rejects?.first ?? []).slice(0, MOST_REJECTS);
  if (first.length === 0) return false;
  const shown = first.length < rejected ? ` The first ${first.length} follow.` : "";
  const remedies = distinct(first, ({ code }) => code).map(({ code, remedy }): Fact => [code, prose(remedy)]);
  return section(
    "Rejected features",
    element("p", `${amount(rejected, "feature")} went to ${listed(files)} instead of the output.${shown}`),
    table(first, [
      ["Input", ({ file }) => inputs.length > 1 && file],
      ["Feature", ({ feature }) => feature, "figure"],
      ["Line", ({ line }) => line, "figure"],
      ["First vertex", ({ position }) => position && positionText(position), "word"],
      ["Reason", ({ reason, code }) => [prose(reason), " ", element("code", `[${code}]`)]],
    ]),
    element("h3", "What to do"),
    facts(remedies),
  );
}

function operationsSection({ inputs }: Report): Content {
  const operations = distinct(inputs.flatMap((input) => input.operations));
  const grids = distinct(operations.flatMap((operation) => operation.grids));
  const usersOf = (operation: OperationRecord): string =>
    listed(
      distinct(
        inputs
          .filter((input) => input.operations.some((one) => isDeepStrictEqual(one, operation)))
          .map(({ path }) => path),
      ),
    );
  return section(
    inputs.every(({ status }) => status === "failed") ? "Planned operations" : "Operations",
    table(operations, [
      ["Stage", ({ stage }) => stage, "word"],
      ["Operation", namedWithCode],
      ["Grid", (operation) => operation.grids.map(({ name }) => name).join(", ")],
      ["Accuracy", ({ accuracy }) => (accuracy === null ? "unknown" : `${accuracy} m`), "figure"],
      ["Inputs", (operation) => inputs.length > 1 && usersOf(operation)],
    ]),
    grids.map(({ name, path, sha256 }) => [
      element("h3", `Grid ${name}`),
      facts([
        ["SHA-256", element("code", sha256)],
        ["File", path],
      ]),
    ]),
  );
}

/** "worstDistortionPpm" as "Worst distortion (ppm)". */
function termOf(key: string): string {
  const words = key.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`).replace(/ ppm$/, " (ppm)");
  return words.charAt(0).toUpperCase() + words.slice(1);
}

/** A stage's options may hold a server's URL at any depth. */
function settingText(value: unknown): string {
  const shown = (_key: string, part: unknown): unknown => (typeof part === "string" ? withoutPassword(part) : part);
  const text =
    typeof value === "string" ? withoutPassword(value) : JSON.stringify(value, shown)?.replace(/,(?=[\d"[-])/g, ", ");
  return shortened(text ?? "", 600);
}

function stagesSection({ inputs }: Report, stages: readonly (readonly [AnyStage, object])[]): Content {
  const described = stages.map(([{ name }, options], index) => {
    const given = Object.entries(options).flatMap(([key, value]) =>
      value === undefined ? [] : `${key}: ${settingText(value)}`,
    );
    const findings = inputs.flatMap((input) => Object.entries(input.stages.at(index) ?? {}));
    const found = distinct(findings.map(([key]) => key).filter((key) => key !== "name")).map((key): Fact => {
      const values = findings.filter(([other, value]) => other === key && value !== null);
      return [termOf(key), listed(distinct(values.map(([, value]) => settingText(value))))];
    });
    const settings: Fact = ["Options", given.length ? element("code", given.join("; ")) : "none"];
    return [element("h3", `${index + 1}. ${name}`), facts([settings, ...found])];
  });
  return section("Stages", described);
}

function examplesSection(previews: Illustrations["previews"]): Content {
  const examples = spread(
    previews.flatMap((preview) => preview?.examples ?? []),
    MOST_EXAMPLES,
  );
  const lines = (attributes: (typeof examples)[number]["attributes"]): Content =>
    attributes.map(([name, text], i) => [i > 0 && " · ", element("span.aside", `${name}: `), text]);
  return section(
    "Some of the features",
    table(examples, [
      ["Attributes", ({ attributes }) => attributes.length > 0 && lines(attributes)],
      ["First vertex, as read", ({ from }) => from && positionText(from), "word"],
      ["Transformed", ({ to }) => to && positionText(to), "word"],
    ]),
  );
}

function epochText(epoch: EpochReport | undefined): string | undefined {
  return typeof epoch === "number"
    ? String(epoch)
    : epoch
      ? `each feature's, from the field ${epoch.field}`
      : undefined;
}

function soleInput({ path, format, crs, targetCrs, epochs, extent, targetExtent, outputs }: InputReport): Content {
  const box = (corners: InputReport["extent"]): Content =>
    corners && `${positionText(corners.slice(0, 2))} to ${positionText(corners.slice(2))}`;
  const files = outputs.flatMap((output) =>
    (output.files.length ? output.files.map((path) => ({ path })) : [output]).map(outputName),
  );
  return facts([
    ["Input", format ? `${path} (${format})` : path],
    ["Source system", crs === null ? "unknown" : crs && namedWithCode(crs)],
    ["Source epoch", epochText(epochs?.source)],
    ["Source extent", box(extent)],
    ["Output", files.join(", ")],
    ["Target system", targetCrs === null ? "unknown" : targetCrs && namedWithCode(targetCrs)],
    ["Target epoch", epochText(epochs?.target)],
    ["Target extent", box(targetExtent)],
  ]);
}

/** Those that need attention come first. What all have in common stands at the top of the page. */
function manyInputs(inputs: readonly InputReport[]): Content {
  const order = Object.keys(STATUS_WORDS);
  const ifVaried = (label: string, cell: (input: InputReport) => string): Column<InputReport>[] =>
    distinct(inputs.map(cell).filter(Boolean)).length > 1 ? [[label, cell]] : [];
  const count = (label: string, key: keyof Counts): Column<InputReport> => {
    const of = ({ counts, earlierCounts }: InputReport): number => (earlierCounts ?? counts)[key] ?? 0;
    const matters = inputs.some(of);
    return [label, (input) => matters && grouped(of(input)), "figure"];
  };
  return table(
    inputs.toSorted((a, b) => order.indexOf(a.status) - order.indexOf(b.status)),
    [
      ["Input", ({ path }) => path],
      ["Status", ({ status }) => STATUS_WORDS[status], "word"],
      ...ifVaried("From", ({ crs }) => crs?.code ?? crs?.name ?? ""),
      ...ifVaried("To", ({ targetCrs }) => targetCrs?.code ?? targetCrs?.name ?? ""),
      ...ifVaried("Operation", ({ operations }) => operations.map(({ code, name }) => code ?? name).join(", ")),
      count("Read", "read"),
      count("Written", "written"),
      count("Rejected", "rejected"),
      count("Filtered", "filtered"),
      ["Output", ({ outputs }) => outputs.map(outputName).join(", ")],
    ],
  );
}

function filesSection({ inputs, started, seconds }: Report): Content {
  const custom = distinct(
    inputs.flatMap(({ crs, targetCrs }) => [crs, targetCrs].flatMap((one) => (one?.wkt ? one : []))),
  );
  return section(
    "Files",
    inputs.length === 1 ? soleInput(inputs[0]) : manyInputs(inputs),
    folded(custom, (some) =>
      some.map(({ name, wkt }) => [element("h3", `Definition of ${name}`), element("pre", wkt)]),
    ),
    inputs.length > 0 && element("p.aside", `The run began at ${started} and took ${grouped(seconds, 1)} s.`),
  );
}

function notesSection({ inputs }: Report): Content {
  const notes = distinct(inputs.flatMap((input) => input.notes));
  const item = (note: string): Content => element("li", prose(note));
  return section(
    "Notes",
    folded(notes.slice(0, MOST_NOTES), (some) => element("ul", some.map(item))),
    notes.length > MOST_NOTES && element("p.aside", `The JSON report has all ${grouped(notes.length)}.`),
  );
}

export async function runPage(report: Report, { previews, stages }: Illustrations): Promise<string> {
  const counts = countsOf(report);
  const completed = previews.filter((_, index) => report.inputs[index].status !== "failed");
  return page(
    headingOf(report),
    summaryOf(report),
    section("Map", await guarded(() => runMaps(report.inputs, previews, counts))),
    warningsSection(report.warnings),
    rejectsSection(report, counts),
    operationsSection(report),
    notesSection(report),
    stagesSection(report, await Promise.all(stages.map(loadStage))),
    examplesSection(completed),
    filesSection(report),
  );
}
