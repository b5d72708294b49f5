// The package of a workbook: its parts, and which of them are sheets (ECMA-376, parts 1 and 2).
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import { DatumflowError, placed } from "../../features/errors.js";
import { checkExpansion, checkReadable, extractEntry, nameOf, withArchive } from "../../io/unzip.js";
import { XmlFile } from "../xml/file.js";
import { END, OPEN, type XmlScanner } from "../xml/scanner.js";

const MOST_PARTS = 10_000;
const SAVE_AGAIN = "Open it in Excel or LibreOffice, and save it again as .xlsx without a password.";

export interface Sheet {
  readonly name: string;
  /** Its name in the archive. */
  readonly part: string;
}

export interface Workbook {
  /** The unpacked files by their names in the archive, in its order. */
  readonly files: ReadonlyMap<string, string>;
  /** The names of the workbook's own part, and of those that it refers to. */
  readonly main: string;
  readonly sharedStrings?: string;
  readonly styles?: string;
  readonly sheets: readonly Sheet[];
  /** Whether days are counted from 1904, as in old workbooks from a Mac. */
  readonly is1904: boolean;
}

export function damaged(reason: string): DatumflowError {
  return new DatumflowError({ code: "bad-xlsx", reason, remedy: SAVE_AGAIN });
}

/** An error of the XML scanner, as one of the workbook. */
export function inPart(error: unknown, part: string): unknown {
  return placed(error, ({ code, reason }) =>
    code === "bad-xlsx" ? {} : { reason: `In ${part}: ${reason}`, remedy: SAVE_AGAIN, line: undefined },
  );
}

/** Calls `visit` at the opening of each element of a part. */
export function scanPart(
  { files }: Pick<Workbook, "files">,
  part: string,
  visit: (xml: XmlScanner, file: XmlFile) => void,
): void {
  const path = files.get(part);
  if (!path) throw damaged(`The workbook lacks its part ${part}.`);
  const file = new XmlFile(path);
  try {
    for (let token = file.next(); token !== END; token = file.next()) if (token === OPEN) visit(file.scanner, file);
  } catch (error) {
    throw inPart(error, part);
  } finally {
    file.close();
  }
}

async function unpack(path: string, scratchPath: () => string): Promise<Map<string, string>> {
  const files = new Map<string, string>();
  let bytes = 0;
  await withArchive(path, async (zip) => {
    if (zip.entryCount > MOST_PARTS) throw damaged(`The workbook has more than ${MOST_PARTS} parts.`);
    for await (const entry of zip.eachEntry()) {
      const name = nameOf(entry);
      if (name.endsWith("/")) continue;
      if (files.has(name) || /^$|^\/|^\w:|(^|\/)\.\.(\/|$)/.test(name))
        throw damaged(`The workbook has a part "${name}" twice, or outside itself.`);
      checkReadable(entry);
      checkExpansion((bytes += entry.uncompressedSize), zip.fileSize);
      const copy = scratchPath();
      await extractEntry(zip, entry, path, copy);
      files.set(name, copy);
    }
  }).catch((error: unknown) => {
    if (!(error instanceof DatumflowError)) throw error;
    const isOld = error.code === "bad-zip" && readFileSync(path).subarray(0, 4).toString("hex") === "d0cf11e0";
    throw isOld
      ? damaged("It has a password, or is in the old .xls format.")
      : placed(error, () => ({ remedy: SAVE_AGAIN }));
  });
  return files;
}

/** The parts that `owner` refers to, each with its id and the last word of its type. */
function relationsOf(files: Workbook["files"], owner: string): { id?: string; type: string; part: string }[] {
  const folder = posix.dirname(owner);
  const relations: ReturnType<typeof relationsOf> = [];
  scanPart({ files }, posix.join(folder, "_rels", `${posix.basename(owner)}.rels`), (xml) => {
    if (xml.name.local !== "Relationship") return;
    const target = posix.resolve("/", folder, xml.attribute("Target") ?? "").slice(1);
    // The names of parts ignore letter case.
    const part = [...files.keys()].find((name) => name.toLowerCase() === target.toLowerCase()) ?? target;
    relations.push({ id: xml.attribute("Id"), type: posix.basename(xml.attribute("Type") ?? ""), part });
  });
  return relations;
}

export async function unpackWorkbook(path: string, scratchPath: () => string): Promise<Workbook> {
  const files = await unpack(path, scratchPath);
  const main = relationsOf(files, "").find(({ type }) => type === "officeDocument")?.part;
  if (!main?.endsWith(".xml")) throw damaged("It is no workbook in Excel's XML format.");
  const relations = relationsOf(files, main);
  const sheets: Sheet[] = [];
  let is1904 = false;
  scanPart({ files }, main, (xml) => {
    if (xml.name.local === "workbookPr") is1904 = /^(1|true)$/.test(xml.attribute("date1904") ?? "");
    if (xml.name.local !== "sheet") return;
    const [name = "", id] = [xml.attribute("name"), xml.attribute("id")];
    const relation = relations.find((one) => one.id === id);
    if (!relation) throw damaged(`The sheet "${name}" has no part.`);
    if (relation.type === "worksheet") sheets.push({ name, part: relation.part });
  });
  if (sheets.length === 0) throw damaged("It is no workbook, or has no sheet of cells.");
  const partOf = (wanted: string): string | undefined => relations.find(({ type }) => type === wanted)?.part;
  return { files, main, sheets, is1904, sharedStrings: partOf("sharedStrings"), styles: partOf("styles") };
}
