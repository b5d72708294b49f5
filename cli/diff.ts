import type { Command } from "commander";
import { diff } from "../analysis/diff/diff.js";
import { lengthText, type DiffReport } from "../analysis/diff/model.js";
import { countsText, distanceText, featureText, outcomeOf, PAIRING } from "../analysis/diff/wording.js";
import { INPUT_OPTIONS } from "../pipelines/config/file-options.js";
import { operationText } from "../src/crs/operations/describe.js";
import { printableLine } from "../src/features/printable.js";
import { nonNegative, SWITCH, TEXT } from "../src/options/kinds.js";
import { omit, option } from "../src/options/option.js";
import { addFlags, readFlags } from "./flags.js";
import { addOperationFlags, reprojectOptionsFromFlags } from "./operation-flags.js";
import { abortOnSignals } from "./signals.js";
import { warningLine } from "./summary.js";
import { faultText, printMessage, printResult } from "./terminal.js";

const DIFFERENT = 4;
const MOST_PRINTED = 10;

const OPTIONS = {
  tolerance: option(nonNegative("metres"), "how far a vertex may lie from its counterpart (default: 0.001)", {
    argument: "metres",
  }),
  key: option(TEXT, "the field that pairs the features (default: their ids, or else their order)", {
    argument: "field",
  }),
  report: option(TEXT, "write the result to FILE.html, with a map, or to FILE.json", { argument: "file" }),
  json: option(SWITCH, "print the result as JSON"),
};

const SIDE_OPTIONS = {
  from: option(TEXT, "the CRS of A, where it does not say or is wrong", { argument: "crs" }),
  to: option(TEXT, "the CRS of B, where it does not say or is wrong", { argument: "crs" }),
  layerB: option(TEXT, "the layer of B, where its name is not that of --layer", { argument: "name" }),
};

const READ_OPTIONS = omit(INPUT_OPTIONS, "crs");

const EXAMPLES = `
Examples:
  datumflow diff parcels-gk3.shp parcels-utm.gpkg
  datumflow diff yesterday.gpkg today.gpkg --key parcel_id --report changes.html
  datumflow diff old-folder new-folder --grid state.gsb

Exit codes: 0 equal, 4 different, 1 failed, 2 wrong usage.`;

function asText({ equal, counts, distance, tolerance, datasets, differences, notes }: DiffReport): string {
  const isSeveral = datasets.length > 1;
  const unequal = datasets.filter((one) => !one.equal);
  const pairings = new Set(datasets.flatMap(({ pairedBy }) => (pairedBy ? PAIRING[pairedBy] : [])));
  const outcome = isSeveral
    ? [`${unequal.length} of ${datasets.length} datasets`, countsText(counts)].filter(Boolean).join("; features: ")
    : outcomeOf(datasets[0]);
  const lines = [
    ...new Set(datasets.flatMap(({ operations }) => operations.map((one) => `operation: ${operationText(one)}`))),
    ...new Set([...notes, ...datasets.flatMap((one) => one.notes)]),
    ...(isSeveral ? unequal.map((one) => `${one.name}: ${outcomeOf(one)}`) : []),
    ...differences
      .slice(0, MOST_PRINTED)
      .map((one) => `  ${one.dataset ? `${one.dataset}, ` : ""}${featureText(one)}: ${one.message}`),
    ...(differences.length > MOST_PRINTED ? ["  ... (--json and --report list more)"] : []),
    `features: ${counts.a} in A, ${counts.b} in B${pairings.size ? `, paired ${[...pairings].join(" or ")}` : ""}`,
    `distance: ${distanceText(distance)}`,
    equal
      ? `equal within ${lengthText(tolerance)}${isSeveral ? `: all ${datasets.length} datasets` : ""}`
      : `different: ${outcome}`,
  ];
  return lines.map((line) => `${printableLine(line)}\n`).join("");
}

export function register(program: Command): void {
  const command = program
    .command("diff")
    .summary("compare two datasets or folders, in any formats and systems")
    .description("Bring A into B's system, pair their features, and say what differs in geometry and attributes.")
    .argument("<a>", "a dataset or a folder")
    .argument("<b>", "another of the same")
    .addHelpText("after", EXAMPLES);
  addFlags(command, OPTIONS);
  addFlags(
    command,
    { ...SIDE_OPTIONS, ...READ_OPTIONS },
    "Reading (each of the two whose format has the option; the epoch is A's):",
  );
  addOperationFlags(command).action(async (a: string, b: string, flags: { gridDir?: string[] }) => {
    const { json, ...options } = readFlags(OPTIONS, flags);
    const { from, to, layerB } = readFlags(SIDE_OPTIONS, flags);
    const { epoch, epochField, ...reading } = readFlags(READ_OPTIONS, flags);
    const signal = abortOnSignals();
    try {
      const report = await diff(
        { ...reading, path: a, crs: from, epoch, epochField },
        { ...reading, path: b, crs: to, layer: layerB ?? reading.layer },
        { ...options, ...reprojectOptionsFromFlags(flags), gridDir: flags.gridDir, signal },
      );
      const { datasets } = report;
      for (const { name, warnings, error } of datasets) {
        for (const warning of warnings)
          printMessage(`${warningLine(warning, datasets.length > 1 ? name : undefined)}\n`);
        if (error) printMessage(`error: ${faultText(error)}\n`);
      }
      printResult(json ? `${JSON.stringify(report, null, 2)}\n` : asText(report));
      if (!report.equal) process.exitCode = datasets.some(({ error }) => error) ? 1 : DIFFERENT;
    } catch (error) {
      if (!signal.aborted) throw error;
      process.exitCode = Number(signal.reason);
    }
  });
}
