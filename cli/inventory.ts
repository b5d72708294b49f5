// What `info` and `validate` share when they are given more than one file.
import type { Command } from "commander";
import type { Survey } from "../analysis/holding/survey.js";
import { EXCLUDE_OPTIONS, INPUT_OPTIONS } from "../pipelines/config/file-options.js";
import { listOf, type InputConfig } from "../pipelines/config/types.js";
import { extensionOf } from "../pipelines/files/format-choice.js";
import { databaseOf, statOf } from "../pipelines/files/paths.js";
import { isPattern } from "../pipelines/job/find-inputs.js";
import { amount, listed } from "../pipelines/report/html/text.js";
import { printableLine } from "../src/features/printable.js";
import { addFlags, readFlags } from "./flags.js";
import { addInputFlags } from "./input-flags.js";
import { faultText } from "./terminal.js";

const MOST_EXTENSIONS = 8;

export function addPathArguments(command: Command): Command {
  command.argument("<path...>", 'a file, "-" for standard input, or folders, files and quoted globs');
  return addFlags(addInputFlags(command), EXCLUDE_OPTIONS, "Reading:");
}

export function isOneInput([path, ...more]: readonly string[]): boolean {
  return more.length === 0 && (!!databaseOf(path) || !(isPattern(path) || statOf(path)?.isDirectory()));
}

export async function surveyFromFlags<Result>(
  paths: readonly string[],
  flags: object,
  visit: (layer: InputConfig) => Promise<Result>,
): Promise<Survey<Result>> {
  const { survey } = await import("../analysis/holding/survey.js");
  const exclusions = listOf(readFlags(EXCLUDE_OPTIONS, flags).exclude).map((pattern) => `!${pattern}`);
  return survey([...paths, ...exclusions], readFlags(INPUT_OPTIONS, flags), visit);
}

/** Each column is as wide as its widest cell, and those in `flushRight` are set flush right. */
export function columnsText(rows: readonly (readonly string[])[], flushRight: readonly number[] = []): string {
  const cells = rows.map((row) => row.map(printableLine));
  const widths = cells.at(0)?.map((_, i) => cells.reduce((most, row) => Math.max(most, row[i].length), 0)) ?? [];
  const padded = (cell: string, i: number): string =>
    flushRight.includes(i) ? cell.padStart(widths[i]) : cell.padEnd(widths[i]);
  return cells.map((row) => `${row.map(padded).join("  ").trimEnd()}\n`).join("");
}

/** All that is there besides the datasets that were read. */
export function restText({ unsupported, failed, others }: Survey<unknown>): string {
  const counts = new Map<string, number>();
  for (const extension of others.map(extensionOf)) counts.set(extension, (counts.get(extension) ?? 0) + 1);
  const kinds = [...counts]
    .sort(([, a], [, b]) => b - a)
    .map(([extension, count]) => `${count} ${extension ? `.${extension}` : "without extension"}`);
  const sections = [
    failed.length > 0 && `Could not be read:\n${failed.map((fault) => `${faultText(fault)}\n`).join("")}`,
    unsupported.length > 0 &&
      `Geodata that datumflow does not read:\n${columnsText(unsupported.map(({ path, kind }) => [path, kind]))}`,
    others.length > 0 && `${amount(others.length, "other file")}: ${printableLine(listed(kinds, MOST_EXTENSIONS))}.\n`,
  ];
  return sections.flatMap((text) => (text ? `\n${text}` : [])).join("");
}
