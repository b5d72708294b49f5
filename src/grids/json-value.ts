// Checked access to a JSON document: every fault names the key where it lies.

/** How a reader refuses its file. */
export interface Faults {
  damaged(why: string): Error;
  unsupported(what: string): Error;
}

export class JsonValue {
  constructor(
    private readonly value: unknown,
    readonly faults: Faults,
    private readonly path = "",
  ) {}

  /** The member, which need not exist. */
  at(key: string): JsonValue {
    const { value } = this;
    if (typeof value !== "object" || value === null || Array.isArray(value)) throw this.isNot("an object");
    const member = Object.hasOwn(value, key) ? (value as Record<string, unknown>)[key] : undefined;
    return new JsonValue(member, this.faults, this.path ? `${this.path}.${key}` : key);
  }

  optional(key: string): JsonValue | undefined {
    const member = this.at(key);
    return member.value === undefined ? undefined : member;
  }

  text(): string {
    if (typeof this.value === "string" && this.value.length <= 100_000) return this.value;
    throw this.isNot("a text");
  }

  oneOf<const Choice extends string>(...choices: Choice[]): Choice {
    const found = choices.find((choice) => choice === this.value);
    if (found === undefined) throw this.isNot(choices.map((choice) => `"${choice}"`).join(" or "));
    return found;
  }

  number(): number {
    if (typeof this.value === "number" && Math.abs(this.value) < 1e12) return this.value;
    throw this.isNot("a number");
  }

  /** A list of 1 to `limit` items. */
  list(limit: number): JsonValue[] {
    return this.items(limit).map((item, i) => new JsonValue(item, this.faults, `${this.path}[${i}]`));
  }

  /** The chosen columns of a list of 1 to `limit` rows, row by row. */
  table(limit: number, width: number, columns: readonly number[]): Float64Array {
    const rows = this.items(limit);
    const cells = new Float64Array(rows.length * columns.length);
    rows.forEach((row, i) => {
      const isRow = Array.isArray(row) && row.length === width;
      columns.forEach((column, k) => {
        const cell: unknown = isRow ? row[column] : undefined;
        if (typeof cell === "number" && Math.abs(cell) < 1e12) cells[i * columns.length + k] = cell;
        else throw this.faults.damaged(`${this.path}[${i}] is not a list of ${width} numbers`);
      });
    });
    return cells;
  }

  isNot(what: string): Error {
    return this.faults.damaged(`${this.path || "it"} is ${this.value === undefined ? "missing" : `not ${what}`}`);
  }

  private items(limit: number): unknown[] {
    if (!Array.isArray(this.value) || this.value.length === 0) throw this.isNot("a list with something in it");
    if (this.value.length > limit) throw this.faults.unsupported(`${this.path} has more than ${limit} entries`);
    return this.value;
  }
}

export function parseJson(bytes: Uint8Array, faults: Faults): JsonValue {
  try {
    return new JsonValue(JSON.parse(new TextDecoder().decode(bytes)), faults);
  } catch {
    throw faults.damaged("it is not valid JSON");
  }
}
