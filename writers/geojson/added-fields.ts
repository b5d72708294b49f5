// The fields that stages have added, written after the source's own text of a feature's properties.
import type { Batch } from "../../src/features/batch.js";
import type { Value } from "../../src/features/values.js";
import { COMMA, OPEN_BRACE } from "../../src/formats/geojson/syntax.js";
import type { ByteWriter } from "../../src/io/byte-writer.js";
import type { PropertyWriter } from "./properties.js";

/** For one batch. */
export class AddedFields {
  readonly names: readonly string[];
  private readonly columns: readonly (readonly Value[])[];
  private readonly openings: readonly Buffer[];

  constructor(
    { added = new Map() }: Batch,
    private readonly out: ByteWriter,
    private readonly properties: PropertyWriter,
  ) {
    this.names = [...added.keys()];
    this.columns = [...added.values()];
    this.openings = this.names.map((name) => Buffer.from(`${JSON.stringify(name)}:`));
  }

  /** Continues the object that is open in the output, whose text must end with its brace or its last value. */
  append(feature: number): void {
    const { out, columns } = this;
    for (let column = 0; column < columns.length; column++) {
      if (column > 0 || out.bytes[out.length - 1] !== OPEN_BRACE) out.byte(COMMA);
      out.copy(this.openings[column]);
      this.properties.value(columns[column][feature]);
    }
  }
}
