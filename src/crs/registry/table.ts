// The registry's files: a row a line, cells between tabs, a heading first. They are searched as bytes, so that a
// look-up costs a few milliseconds and no parsing.
import { readFileSync } from "node:fs";
import { packagePath } from "../../package-root.js";

export type Row<Column extends string> = Readonly<Record<Column, string>>;

const NEWLINE = 0x0a;

export class Table<Column extends string> {
  private content?: Buffer;
  private readonly found = new Map<string, Row<Column>>();

  /** `columns` starts with the one that tells rows apart. */
  constructor(
    readonly file: string,
    readonly columns: readonly Column[],
  ) {}

  get(key: string): Row<Column> | undefined {
    const known = this.found.get(key);
    if (known) return known;
    const start = /^$|[\t\n]/.test(key) ? -1 : this.bytes.indexOf(`\n${key}\t`);
    if (start < 0) return undefined;
    const row = this.row(this.bytes.toString("utf8", start + 1, this.lineEnd(start + 1)));
    this.found.set(key, row);
    return row;
  }

  /** A row that another row refers to. */
  require(key: string): Row<Column> {
    const row = this.get(key);
    if (!row) throw new Error(`${this.file} lacks ${key}; the installation is damaged`);
    return row;
  }

  /** The rows that hold `text` anywhere. */
  containing(text: string): Row<Column>[] {
    const { bytes } = this;
    const needle = Buffer.from(text);
    const rows: Row<Column>[] = [];
    for (let hit = bytes.indexOf(needle, this.lineEnd(0) + 1); hit >= 0;) {
      const end = this.lineEnd(hit);
      rows.push(this.row(bytes.toString("utf8", bytes.lastIndexOf(NEWLINE, hit) + 1, end)));
      hit = bytes.indexOf(needle, end + 1);
    }
    return rows;
  }

  all(): Row<Column>[] {
    const lines = this.bytes.toString().split("\n").slice(1, -1);
    return lines.map((line) => this.row(line));
  }

  private get bytes(): Buffer {
    return (this.content ??= readFileSync(packagePath(this.file)));
  }

  private lineEnd(from: number): number {
    return this.bytes.indexOf(NEWLINE, from);
  }

  private row(line: string): Row<Column> {
    const cells = line.split("\t");
    const row: Partial<Record<Column, string>> = {};
    for (let i = 0; i < this.columns.length; i++) row[this.columns[i]] = cells[i] ?? "";
    return row as Row<Column>;
  }
}

export type RowOf<T> = T extends Table<infer Column> ? Row<Column> : never;
