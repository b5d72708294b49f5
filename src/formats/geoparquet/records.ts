import type { Records } from "../../features/batch.js";
import type { Ledger } from "../../features/ledger.js";
import { JsonText, valueJson, valueText, type Properties, type Value } from "../../features/values.js";
import { isNested, leavesOf, OPTIONAL, REPEATED, REQUIRED, type Column, type Leaf } from "./schema.js";
import { indexRows, lengthAt, type RowIndex, type Slice } from "./slice.js";
import { valueReader, type ReadValue } from "./values.js";

/** A column with its levels, and its place among the leaves of a table. */
export interface Node {
  readonly column: Column;
  readonly definition: number;
  readonly repetition: number;
  readonly firstLeaf: number;
  readonly endLeaf: number;
  readonly children: readonly Node[];
}

/** What the chunks of one table share. */
export class Layout {
  readonly leaves: readonly Leaf[];
  readonly readers: readonly ReadValue[];
  readonly nodes: ReadonlyMap<string, Node>;

  constructor(columns: readonly Column[]) {
    this.leaves = columns.flatMap((column) => leavesOf(column));
    this.readers = this.leaves.map(({ column }) => valueReader(column));
    let endLeaf = 0;
    const place = (column: Column, definition: number, repetition: number): Node => {
      const firstLeaf = endLeaf;
      definition += Number(column.repetition !== REQUIRED);
      repetition += Number(column.repetition === REPEATED);
      const children = column.children.map((child) => place(child, definition, repetition));
      if (column.type !== undefined) endLeaf++;
      return { column, definition, repetition, firstLeaf, endLeaf, children };
    };
    this.nodes = new Map(columns.map((column) => [column.name, place(column, 0, 0)]));
  }
}

/** The rows of a chunk as slices of its leaves. A value is decoded only when it is asked for; a nested one as JSON. */
export class ParquetRecords implements Records {
  readonly format = "geoparquet";
  private readonly indexes: (RowIndex | undefined)[] = [];
  /** By leaf, while a nested value is put together: the next entry, and where the next value starts. */
  private readonly entry: number[] = [];
  private readonly at: number[] = [];
  private readonly reported = new Set<string>();

  constructor(
    readonly layout: Layout,
    readonly slices: readonly Slice[],
    readonly count: number,
    private readonly ledger: Ledger,
  ) {}

  index(leaf: number): RowIndex {
    return (this.indexes[leaf] ??= indexRows(this.layout.leaves[leaf], this.slices[leaf], this.count));
  }

  properties(row: number): Properties {
    const properties: Properties = new Map();
    for (const [name, node] of this.layout.nodes) properties.set(name, this.valueOf(node, row));
    return properties;
  }

  value(row: number, name: string): Value | undefined {
    const node = this.layout.nodes.get(name);
    return node && this.valueOf(node, row);
  }

  private valueOf(node: Node, row: number): Value {
    for (let leaf = node.firstLeaf; leaf < node.endLeaf; leaf++) {
      const { entries, bytes } = this.index(leaf);
      this.entry[leaf] = entries[row];
      this.at[leaf] = bytes[row];
    }
    if (!isNested(node.column)) return this.nextValue(node.firstLeaf, row);
    const text = this.json(node, row);
    return text === "null" ? null : new JsonText(text);
  }

  private nextValue(number: number, row: number): Value {
    const leaf = this.layout.leaves[number];
    const { definitions, values } = this.slices[number];
    if (definitions[this.entry[number]++] !== leaf.definition) return null;
    const start = this.at[number] + (leaf.width ? 0 : 4);
    const end = (this.at[number] = start + (leaf.width || lengthAt(values, start - 4)));
    const value = this.layout.readers[number](values, start, end);
    if (typeof value === "number" && !Number.isFinite(value)) {
      this.report(
        leaf,
        row,
        "non-finite-number",
        "NaN or infinite numbers, which stages and other formats get as null",
      );
      return null;
    }
    if (leaf.column.meaning.kind === "text" && value instanceof Uint8Array) {
      this.report(leaf, row, "bad-encoding", "text that is not UTF-8, which stages and other formats get as bytes");
    }
    return value;
  }

  private report({ path: [name] }: Leaf, row: number, code: string, what: string): void {
    const key = `${row} ${name}`;
    if (!this.reported.has(key)) this.ledger.warn(code, `The field "${name}" has ${what}.`);
    this.reported.add(key);
  }

  /** Whether the node is null or an empty list, for which each leaf below it has one entry. That is then passed. */
  private passMissing({ firstLeaf, endLeaf, definition }: Node): boolean {
    if (this.slices[firstLeaf].definitions[this.entry[firstLeaf]] >= definition) return false;
    for (let leaf = firstLeaf; leaf < endLeaf; leaf++) this.entry[leaf]++;
    return true;
  }

  private repeat(node: Node, item: () => string): string {
    if (this.passMissing(node)) return "";
    const items = [item()];
    while (this.slices[node.firstLeaf].repetitions[this.entry[node.firstLeaf]] === node.repetition) items.push(item());
    return items.join(",");
  }

  private json(node: Node, row: number): string {
    const { repetition } = node.column;
    if (repetition === REPEATED) return `[${this.repeat(node, () => this.content(node, row))}]`;
    return repetition === OPTIONAL && this.passMissing(node) ? "null" : this.content(node, row);
  }

  private content({ column, children, firstLeaf }: Node, row: number): string {
    if (children.length === 0) return valueJson(this.nextValue(firstLeaf, row));
    const [inner] = children;
    const wraps = children.length === 1 && inner.column.repetition === REPEATED;
    if (wraps && column.meaning.kind === "map" && inner.children.length === 2) {
      const [key, value] = inner.children;
      return `{${this.repeat(inner, () => `${this.key(key, row)}:${this.json(value, row)}`)}}`;
    }
    if (wraps && column.meaning.kind === "list") {
      // Old writers repeat the element itself ("Backward-compatibility rules" in LogicalTypes.md).
      const isElement = inner.children.length !== 1 || ["array", `${column.name}_tuple`].includes(inner.column.name);
      return isElement ? this.json(inner, row) : `[${this.repeat(inner, () => this.json(inner.children[0], row))}]`;
    }
    return `{${children.map((child) => `${JSON.stringify(child.column.name)}:${this.json(child, row)}`).join(",")}}`;
  }

  private key(node: Node, row: number): string {
    return JSON.stringify(
      isNested(node.column) ? this.json(node, row) : valueText(this.nextValue(node.firstLeaf, row)),
    );
  }
}
