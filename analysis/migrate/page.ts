// The HTML record of a migration. Long lists are folded, so that a browser lays out only what is opened.
import { basename } from "node:path";
import { element, type Content } from "../../pipelines/report/html/markup.js";
import { facts, folded, guarded, page, prose, section, table, tiles } from "../../pipelines/report/html/page.js";
import type { Heading, Tile } from "../../pipelines/report/html/page.js";
import type { Preview } from "../../pipelines/report/html/preview.js";
import { runMaps } from "../../pipelines/report/html/run-map.js";
import { countsOf, namedWithCode } from "../../pipelines/report/html/run-summary.js";
import { amount, distinct, grouped, listed } from "../../pipelines/report/html/text.js";
import { lengthText } from "../diff/model.js";
import { ACTIONS, type FileRecord, type MigrationReport, type Task } from "./model.js";
import { withEntries } from "./record.js";
import { ACTION_WORDS, routesOf, TASK_WORDS, verificationText } from "./wording.js";

const MOST_NAMED = 5;
const FILES_PER_FOLD = 250;
/** A holding of up to this many files is listed in the open. */
const MOST_UNFOLDED = 100;

function standingOf({ status, toDo }: MigrationReport): Pick<Heading, "status" | "tone"> {
  if (status === "failed") return { status: "✕ Some files failed", tone: "bad" };
  if (status === "differs") return { status: "✕ Outputs differ", tone: "bad" };
  return toDo.length ? { status: "! Work is left", tone: "doubtful" } : { status: "✓ Done", tone: "good" };
}

function callout({ kind, reason, remedy, files }: Task): Content {
  const all = element("details", element("summary", `All ${grouped(files.length)}`), element("pre", files.join("\n")));
  return element(
    kind === "failed" || kind === "differs" ? "div.callout.bad" : "div.callout.doubtful",
    element("p", element("b", TASK_WORDS[kind], files.length > 0 && `: ${listed(files, MOST_NAMED)}`)),
    element("p", prose(reason), " ", prose(remedy)),
    files.length > MOST_NAMED + 1 && all,
  );
}

function operationsSection(report: MigrationReport): Content {
  const routes = routesOf(report);
  const grids = distinct(routes.flatMap(({ operations }) => operations.flatMap((operation) => operation.grids)));
  const accuracyText = (metres: number): string => (Number.isNaN(metres) ? "unknown" : `${+metres.toPrecision(6)} m`);
  return section(
    "Operations",
    table(routes, [
      ["From", ({ crs }) => namedWithCode(crs)],
      ["Operation", ({ operations }) => operations.map(namedWithCode).join(", ")],
      [
        "Accuracy",
        ({ operations }) => accuracyText(operations.reduce((sum, { accuracy }) => sum + (accuracy ?? NaN), 0)),
        "figure",
      ],
      ["Layers", ({ inputs }) => grouped(inputs.length), "figure"],
      ["Features", ({ inputs }) => grouped(countsOf({ inputs }).written), "figure"],
    ]),
    facts(grids.map(({ name, sha256 }) => [`SHA-256 of ${name}`, element("code", sha256)])),
  );
}

function remarkOf(file: FileRecord): string {
  const { kind, note, partOf, problem, verification, unchanged, added = [], sourceCrs = [] } = file;
  const verified =
    verification?.difference ??
    (verification && `Verified: ${amount(verification.features, "feature")}, ${lengthText(verification.maxDistance)}.`);
  const remarks = [
    problem?.reason ?? (kind && `${kind}${sourceCrs.length ? `, from ${listed(sourceCrs)}` : ""}.`),
    note ?? (partOf && `Part of ${basename(partOf)}.`),
    added.length > 0 && `New beside it: ${listed(added.map(({ path }) => basename(path)))}.`,
    verified,
    unchanged && "Up to date from an earlier run.",
  ];
  return remarks.filter(Boolean).join(" ");
}

function fileTable(files: readonly FileRecord[]): Content {
  const checksums = ({ sha256, output }: FileRecord): Content => [
    sha256 && element("code.sum", sha256),
    output && output.sha256 !== sha256 && element("code.sum", `→\u00a0${output.sha256}`),
  ];
  const row = (file: FileRecord): Content =>
    element("tr", [
      element("td", file.path, checksums(file)),
      element("td.word", ACTION_WORDS[file.action]),
      element("td", remarkOf(file)),
    ]);
  const labels = ["File, and SHA-256 before → after", "Action", "Remark"].map((label) => element("th", label));
  return element("table", element("thead", element("tr", labels)), element("tbody", files.map(row)));
}

function filesSection(report: MigrationReport): Content {
  const files = withEntries(report.files);
  if (files.length <= MOST_UNFOLDED) return section("Files", files.length > 0 && fileTable(files));
  const folds = ACTIONS.toReversed().map((action) => {
    const own = files.filter((file) => file.action === action);
    const pages = Array.from({ length: Math.ceil(own.length / FILES_PER_FOLD) }, (_, index) =>
      own.slice(index * FILES_PER_FOLD, (index + 1) * FILES_PER_FOLD),
    );
    const inner = (some: readonly FileRecord[]): Content =>
      element("details", element("summary", `${some[0].path} … ${some.at(-1)?.path}`), fileTable(some));
    const summary = element("summary", element("b", `${amount(own.length, "file")} ${ACTION_WORDS[action]}`));
    return own.length > 0 && element("details", summary, pages.length > 1 ? pages.map(inner) : fileTable(own));
  });
  return section("Files", folds);
}

export async function migrationPage(report: MigrationReport, previews: readonly (Preview | null)[]): Promise<string> {
  const { folder, newFolder, targetCrs, actions, files, toDo, inputs, started, seconds } = report;
  const tile = (action: (typeof ACTIONS)[number]): Tile => {
    const tone = action === "failed" ? "bad" : action === "not-migrated" && "doubtful";
    return [grouped(actions[action]), ACTION_WORDS[action], actions[action] > 0 && tone];
  };
  const notes = distinct(inputs.flatMap((input) => input.notes));
  return page(
    {
      kind: `Record of a migration · ${started.slice(0, 10)} ${started.slice(11, 16)} UTC`,
      title: `${basename(folder)} to ${targetCrs?.name}`,
      ...standingOf(report),
    },
    element(
      "p.lead",
      `${amount(files.length, "file")} of ${folder}, migrated to ${newFolder} in `,
      element("b", targetCrs && namedWithCode(targetCrs)),
      ". ",
      verificationText(report) ?? "The outputs were not read back.",
    ),
    tiles(ACTIONS.map(tile)),
    section(
      "Left to do by hand",
      folded(toDo, (some) => some.map(callout)),
    ),
    section("Map", await guarded(() => runMaps(inputs, previews, countsOf(report)))),
    operationsSection(report),
    section(
      "Notes",
      folded(notes, (some) =>
        element(
          "ul",
          some.map((note) => element("li", prose(note))),
        ),
      ),
    ),
    filesSection(report),
    element("p.aside", `The migration began at ${started} and took ${grouped(seconds, 1)} s.`),
  );
}
