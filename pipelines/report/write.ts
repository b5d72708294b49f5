import { firstBytes } from "../files/format-choice.js";
import { isStream, statOf } from "../files/paths.js";
import { writeWhole } from "../files/write-whole.js";
import { GENERATOR } from "./assemble.js";
import type { Illustrations } from "./html/run-page.js";
import type { Report } from "./model.js";

/** Whether a report may go to `path` although nothing has checked that it is none of the job's own files. */
export function holdsNothingButReport(path: string): boolean {
  if (isStream(path) || !statOf(path)?.isFile()) return true;
  return new RegExp(`"generator"\\W+(content=")?${GENERATOR}`).test(firstBytes(path, 1024).toString());
}

export function isHtmlReport(path: string): boolean {
  return /\.html?$/i.test(path);
}

export async function writeReport(path: string, report: Report, illustrations: Illustrations): Promise<void> {
  const text = isHtmlReport(path)
    ? await (await import("./html/run-page.js")).runPage(report, illustrations)
    : JSON.stringify(report, null, 2) + "\n";
  await writeWhole(path, text, { overwrite: true });
}
