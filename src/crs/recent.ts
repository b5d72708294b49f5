const MOST_KEPT = 8;

/** The results for the last few keys. The inputs of a job mostly ask for the same systems, one after another. */
export class Recent<Value> {
  /** The least recently used first. */
  private readonly values = new Map<string, Value>();

  get(key: string, make: () => Value): Value {
    const { values } = this;
    const value = values.has(key) ? (values.get(key) as Value) : make();
    values.delete(key);
    values.set(key, value);
    if (values.size > MOST_KEPT) values.delete([...values.keys()][0]);
    return value;
  }
}
