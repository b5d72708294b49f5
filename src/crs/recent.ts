import type { Crs } from "./model.js";

const MOST_KEPT = 8;

const keys = new WeakMap<Crs, string>();

/** Equal for two systems that are alike in everything. */
export function crsKey(crs: Crs): string {
  const key = keys.get(crs) ?? JSON.stringify(crs);
  keys.set(crs, key);
  return key;
}

/** The results for the last few keys. The inputs of a job mostly ask for the same systems, one after another. */
export class Recent<Value> {
  /** The least recently used first. */
  private readonly values = new Map<string, Value>();

  /** For a value that takes waiting to make. */
  find(key: string): Value | undefined {
    return this.values.has(key) ? this.get(key, () => this.values.get(key) as Value) : undefined;
  }

  get(key: string, make: () => Value): Value {
    const { values } = this;
    const value = values.has(key) ? (values.get(key) as Value) : make();
    values.delete(key);
    values.set(key, value);
    if (values.size > MOST_KEPT) values.delete([...values.keys()][0]);
    return value;
  }
}
