// The registry's files: a row a line, cells between tabs, a heading first. They are searched as text, so that a
// look-up costs a few milliseconds and no parsing. The source reads a table whole, and the builds in parts (parts.ts).
import { packageText, packageTexts } from "../../package/files.js";
import { partOfKey, partsOfDatum, ROW_NUMBER, type PartIndex } from "./parts.js";

export type Row<Column extends string> = Readonly<Record<Column, string>>;

export const IN_PARTS = true;
const WHOLE: PartIndex = { count: 1, keys: {}, elsewhere: {} };

export class Table<Column extends string> {
  private partIndex?: PartIndex;
  private readonly parts = new Map<number, string>();
  private readonly found = new Map<string, Row<Column>>();

  /** `columns` starts with the one that tells rows apart. */
  constructor(
    readonly file: string,
    readonly columns: readonly Column[],
    readonly hasParts = false,
  ) {}

  get(key: string): Row<Column> | undefined {
    const known = this.found.get(key);
    if (known || /^$|[\t\n]/.test(key)) return known;
    const [text] = this.texts([partOfKey(this.index, key)]);
    const start = text.indexOf(`\n${key}\t`) + 1;
    if (start === 0) return undefined;
    const [row] = this.rows([text.slice(start, text.indexOf("\n", start))]);
    this.found.set(key, row);
    return row;
  }

  /** A row that another row refers to. */
  require(key: string): Row<Column> {
    const row = this.get(key);
    if (!row) throw new Error(`${this.file} lacks ${key}; the installation is damaged`);
    return row;
  }

  /** The rows that hold `needle` anywhere. If all of them belong to one datum or role, `subject` spares other parts. */
  containing(needle: string, subject?: string): Row<Column>[] {
    const lines: string[] = [];
    for (const text of this.texts(subject ? partsOfDatum(this.index, subject) : undefined)) {
      for (let hit = text.indexOf(needle, text.indexOf("\n") + 1); hit >= 0;) {
        const end = text.indexOf("\n", hit);
        lines.push(text.slice(text.lastIndexOf("\n", hit) + 1, end));
        hit = text.indexOf(needle, end + 1);
      }
    }
    return this.rows(lines);
  }

  all(): Row<Column>[] {
    return this.rows(this.texts().flatMap((text) => text.split("\n").slice(1, -1)));
  }

  private get index(): PartIndex {
    if (this.partIndex) return this.partIndex;
    const text = this.hasParts && packageText(`${this.file}.index`);
    return (this.partIndex = text ? (JSON.parse(text) as PartIndex) : WHOLE);
  }

  private texts(parts = Array.from({ length: this.index.count }, (_, part) => part)): string[] {
    const unread = parts.filter((part) => !this.parts.has(part));
    const names = unread.map((part) => (this.index === WHOLE ? this.file : `${this.file}.${part}`));
    packageTexts(names).forEach((text, k) => this.parts.set(unread[k], text));
    return parts.map((part) => this.parts.get(part) ?? "");
  }

  /** In the order of the whole table, which tells the one to prefer among equals. */
  private rows(lines: readonly string[]): Row<Column>[] {
    const numbered = lines.map((line) => {
      const end = line.lastIndexOf(ROW_NUMBER);
      return end < 0 ? { line, number: 0 } : { line: line.slice(0, end), number: Number(line.slice(end + 1)) };
    });
    return numbered.sort((one, other) => one.number - other.number).map(({ line }) => this.row(line));
  }

  private row(line: string): Row<Column> {
    const cells = line.split("\t");
    const row: Partial<Record<Column, string>> = {};
    for (let i = 0; i < this.columns.length; i++) row[this.columns[i]] = cells[i] ?? "";
    return row as Row<Column>;
  }
}

export type RowOf<T> = T extends Table<infer Column> ? Row<Column> : never;
