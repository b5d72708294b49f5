// The top of a run's page: what was done, how, how accurately, and what came of it.
import { basename } from "node:path";
import { reportOf } from "../../../src/crs/operations/describe.js";
import type { Fault } from "../../../src/features/errors.js";
import { alterationsOf } from "../alterations.js";
import { addCounts, noCounts } from "../model.js";
import type { BranchReport, Counts, CrsReport, InputReport, OperationRecord, Report } from "../model.js";
import { element, type Content } from "./markup.js";
import { folded, prose, tiles, type Heading, type Tile } from "./page.js";
import { amount, distinct, grouped, listed } from "./text.js";
import { shownPlace } from "../../files/paths.js";

/** With what an earlier run counted for the inputs that were skipped: the page describes the outputs as they stand. */
export function countsOf({ inputs }: Pick<Report, "inputs">): Counts {
  return inputs.map(({ counts, earlierCounts }) => earlierCounts ?? counts).reduce(addCounts, noCounts());
}

export function namedWithCode({ code, name }: CrsReport | OperationRecord): string {
  return code ? `${name} (${code})` : name;
}

export function outputName({ path, table }: { path: string; table?: string }): string {
  return path === "-" ? "standard output" : shownPlace({ path, layer: table });
}

function systems(inputs: readonly InputReport[], side: "crs" | "targetCrs", name = namedWithCode): string {
  const names = inputs.map((input) => (input[side] ? name(input[side]) : "an unknown coordinate system"));
  return listed(distinct(names), 2);
}

function subjectOf(inputs: readonly InputReport[]): string {
  return inputs.length === 1 ? basename(inputs[0].path) : amount(inputs.length, "input");
}

function isTransformed(inputs: readonly InputReport[]): boolean {
  return systems(inputs, "crs") !== systems(inputs, "targetCrs");
}

export function movesInTime({ epochs }: InputReport): boolean {
  return typeof epochs?.target === "number" && epochs.source !== null && epochs.source !== epochs.target;
}

function succeeded({ inputs }: Report): InputReport[] {
  return inputs.filter(({ status }) => status !== "failed");
}

export function headingOf(report: Report): Heading {
  const { inputs, status, started } = report;
  const kind = `Record of a run · ${started.slice(0, 10)} ${started.slice(11, 16)} UTC`;
  const good = succeeded(report);
  if (status === "failed") {
    const failed = inputs.length - good.length;
    const title =
      failed && inputs.length > 1
        ? `${grouped(failed)} of ${subjectOf(inputs)} failed`
        : failed
          ? `${subjectOf(inputs)} was not converted`
          : "The run failed";
    return { kind, title, status: "✕ Failed", tone: "bad" };
  }
  const target = systems(good, "targetCrs", ({ name }) => name);
  const title = `${subjectOf(inputs)}${isTransformed(good) ? ` to ${target}` : ", converted"}`;
  const word = inputs.every((input) => input.status === "skipped") ? "Up to date" : "Done";
  const reservation = status === "done-with-rejects" ? "rejects" : report.warnings.length > 0 && "warnings";
  return reservation
    ? { kind, title, status: `${word}, with ${reservation}`, tone: "doubtful" }
    : { kind, title, status: `✓ ${word}`, tone: "good" };
}

function branchText({ format, stages, targetCrs }: BranchReport): string {
  const system = targetCrs ? `, and is in ${namedWithCode(targetCrs)}` : "";
  return ` The ${format} output also went through ${listed(stages.map(({ name }) => name)) || "no stage"}${system}.`;
}

function deedText(inputs: readonly InputReport[], { read, written }: Counts): Content {
  const outputs = distinct(inputs.flatMap((input) => input.outputs.map(outputName)));
  const where = outputs.length > 3 ? amount(outputs.length, "file") : listed(outputs.map((path) => basename(path)));
  const [from, to] = [systems(inputs, "crs"), systems(inputs, "targetCrs")];
  const were = (count: number): string => (count === 1 ? "was" : "were");
  if (read === 0) return `There are no features in ${subjectOf(inputs)}${where && `, so none in ${where}`}.`;
  return [
    `${amount(read, "feature")} ${were(read)} read from ${subjectOf(inputs)}`,
    isTransformed(inputs)
      ? [" and transformed from ", element("b", from), " to ", element("b", to)]
      : [", in ", element("b", from)],
    `. ${written === read ? (read > 1 ? "All" : "It") : written === 0 ? "None" : grouped(written)} ${were(written)} written${where && ` to ${where}`}.`,
    distinct(inputs.flatMap(({ branches = [] }) => branches.map(branchText))),
  ];
}

/** The worst of any input, whose operations add up. Null if one is unknown; undefined without operations. */
function accuracyOf(inputs: readonly InputReport[]): number | null | undefined {
  const sums = inputs.flatMap(({ operations }) =>
    distinct(operations.map(({ branch }) => branch)).map((own) =>
      operations
        .filter(({ branch }) => branch === undefined || branch === own)
        .reduce((sum, { accuracy }) => sum + (accuracy ?? NaN), 0),
    ),
  );
  if (sums.length === 0) return undefined;
  const worst = sums.reduce((a, b) => Math.max(a, b));
  return Number.isNaN(worst) ? null : Number(worst.toPrecision(6));
}

function isExact(inputs: readonly InputReport[]): boolean {
  return !inputs.some((input) => movesInTime(input) || alterationsOf(input).length > 0);
}

function methodText(inputs: readonly InputReport[]): Content {
  const operations = inputs.flatMap((input) => input.operations);
  const names = distinct(operations.map(namedWithCode));
  if (names.length === 0) return "No coordinate operation was applied.";
  if (names.length === 1 && names[0] === reportOf([]).name)
    return `The datum did not change${isExact(inputs) ? ", so the conversion is exact" : ""}.`;
  const grids = distinct(operations.flatMap((operation) => operation.grids.map(({ name }) => name)));
  const accuracy = accuracyOf(inputs);
  const isOne = names.length === 1;
  const stated = isOne ? "Its stated accuracy is " : "Their stated accuracy is at worst ";
  return [
    [isOne ? "The operation was " : "The operations were ", element("b", listed(names))],
    grids.length > 0 && `, with the ${grids.length === 1 ? "grid" : "grids"} ${listed(grids)}`,
    ". ",
    accuracy === null && [element("b", "The accuracy is not known"), ": check the result against control points."],
    accuracy === 0 &&
      `${isOne ? "It holds" : "They hold"} by definition${isExact(inputs) ? ", so the conversion is exact" : ""}.`,
    !!accuracy && [stated, element("b", `${accuracy}\u00a0m`), ", on top of any error in the input."],
  ];
}

/** What changes the data without being part of an operation's accuracy. */
function besidesText(inputs: readonly InputReport[]): string {
  const epochs = distinct(inputs.filter(movesInTime).map(({ epochs }) => JSON.stringify(epochs?.target)));
  const operating = new Set(inputs.flatMap(({ operations }) => operations.map(({ stage }) => stage)));
  const others = distinct(inputs.flatMap(({ stages }) => stages.map(({ name }) => name))).filter(
    (name) => !operating.has(name),
  );
  const motion = ` Points were also moved to epoch ${listed(epochs)}, which adds the error of their velocities.`;
  const alterations = distinct(inputs.flatMap(alterationsOf));
  const altered = alterations.length
    ? ` The coordinates were ${listed(alterations)}, which no stated accuracy includes.`
    : "";
  return `${epochs.length ? motion : ""}${others.length ? ` The data also went through ${listed(others, 8)}.` : ""}${altered}`;
}

function placeText({ file, feature, line, stage }: Fault): string {
  return [file, feature && `feature ${feature}`, line && `line ${line}`, stage && `stage ${stage}`]
    .filter(Boolean)
    .join(", ");
}

function failures({ error, inputs }: Report): Content {
  const faults = distinct([error, ...inputs.map((input) => input.error)].flatMap((fault) => fault ?? []));
  const alike = new Map<string, Fault[]>(faults.map(({ reason }) => [reason, []]));
  for (const fault of faults) alike.get(fault.reason)?.push(fault);
  const callout = (same: readonly Fault[]): Content =>
    element(
      "div.callout.bad",
      element("p", element("b", prose(same[0].reason))),
      element("p", "What to do: ", prose(same[0].remedy)),
      element("p.aside", listed(same.map(placeText).filter(Boolean)), " ", element("code", `[${same[0].code}]`)),
    );
  return folded([...alike.values()], (some) => some.map(callout));
}

function countTiles(inputs: readonly InputReport[], { read, written, rejected, filtered, added }: Counts): Content {
  const accuracy = accuracyOf(inputs);
  const stated: Tile =
    accuracy === null
      ? ["unknown", "accuracy", "doubtful"]
      : isExact(inputs)
        ? [accuracy ? `${accuracy} m` : "exact", "stated accuracy"]
        : [`${accuracy} m`, "operation alone"];
  return tiles([
    [grouped(read), "read"],
    ...(added ? [[grouped(added), "added"] satisfies Tile] : []),
    [grouped(written), "written"],
    [grouped(rejected), "rejected", rejected > 0 && "bad"],
    [grouped(filtered), "filtered out"],
    ...(accuracy === undefined ? [] : [stated]),
  ]);
}

export function summaryOf(report: Report): Content {
  const good = succeeded(report);
  if (good.length === 0) {
    const published = report.inputs.some(({ outputs }) => outputs.length > 0);
    return [
      failures(report),
      !published && element("p.lead", "Nothing was written. Earlier outputs are as they were."),
    ];
  }
  const counts = countsOf(report);
  const skipped = good.filter(({ status }) => status === "skipped");
  const unchanged = `Nothing had changed for ${subjectOf(skipped)}, so this run left the outputs alone. The figures include those of the run that made them.`;
  // An empty input's operation was applied to nothing.
  const filled = good.filter(({ counts, earlierCounts }) => (earlierCounts ?? counts).read > 0);
  return [
    failures(report),
    skipped.length > 0 && element("p.lead", unchanged),
    element("p.lead", deedText(good, counts)),
    filled.length > 0 && element("p.lead", methodText(filled), besidesText(filled)),
    countTiles(filled, counts),
  ];
}
