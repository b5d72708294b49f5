// The entities of one chunk, and their attributes.
import { isAscii, isUtf8 } from "node:buffer";
import type { Records } from "../../features/batch.js";
import type { Problem } from "../../features/errors.js";
import type { Field, Properties, Value } from "../../features/values.js";
import type { TextCodec } from "../../io/encodings.js";
import type { Drawing } from "./drawing.js";
import { NONE, type Entity, type EntityFault, type Vector } from "./entity.js";
import { contextOf } from "./move-annotations.js";
import type { Move } from "./move-entity.js";
import type { Tags } from "./tags.js";

export interface Row {
  readonly entity: Entity;
  readonly move: Move;
  /** By which its block is shifted when it is shown. */
  readonly offset: Vector;
}

export const ENTITY_FIELDS: readonly Field[] = [
  ...["layer", "handle", "entity", "text", "block", "linetype"].map((name) => ({ name, type: "string" as const })),
  { name: "color", type: "integer", bits: 16 },
];

/** How the bytes of texts are read. */
export interface TextRules {
  /** Since 2007, whatever the header's code page says. */
  readonly isUtf8: boolean;
  readonly codec: TextCodec;
}

/** Also resolves the escapes for characters from outside the code page, such as \U+00E4. */
export function decodeText(bytes: Buffer, rules: TextRules): string {
  const text = isAscii(bytes) || (rules.isUtf8 && isUtf8(bytes)) ? bytes.toString() : rules.codec.decode(bytes);
  return text.replace(/\\U\+([\dA-F]{4})/gi, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

const SIGNS: Readonly<Record<string, string | undefined>> = { c: "⌀", d: "°", p: "±", "%": "%" };
const ESCAPES: Readonly<Record<string, string | undefined>> = {
  P: "\n",
  N: "\n",
  "~": " ",
  "\\": "\\",
  "{": "{",
  "}": "}",
};

function withoutControls(text: string): string {
  const signed = text.replace(/%%([cdpuok%])/gi, (_, letter: string) => SIGNS[letter.toLowerCase()] ?? "");
  return signed.replace(/\^([IJ ])/g, (_, letter: string) => ({ I: "\t", J: "\n" })[letter] ?? "^");
}

/** An MTEXT's words without its fonts, sizes and colours. */
function withoutFormatting(text: string): string {
  const codes = /\\S([^;\\]*);|\\[ACcFfHQTWp][^;\\]*;|\\([PN~\\{}LlOoKkX])|[{}]/g;
  return text.replace(
    codes,
    (_, stacked?: string, letter?: string) => stacked?.replace(/\^ ?|#/, "/") ?? ESCAPES[letter ?? ""] ?? "",
  );
}

/** A name for each of an INSERT's attributes: its tag as bytes, and a number where that repeats. */
export function attributeKeys(attributes: readonly Entity[]): string[] {
  const seen = new Map<string, number>();
  return attributes.map((attribute) => {
    const tag = attribute.find(2);
    const name = tag === NONE ? "" : attribute.tags.text(tag);
    const count = (seen.get(name) ?? 0) + 1;
    seen.set(name, count);
    return count === 1 ? name : `${name}_${count}`;
  });
}

export function problemOf({ type, handle }: Entity, { problem }: EntityFault): Problem {
  return { ...problem, reason: `The ${type}${handle === null ? "" : ` with the handle ${handle}`} ${problem.reason}.` };
}

export class DxfRecords implements Records {
  readonly format = "dxf";
  readonly lineBreaks: number;

  constructor(
    /** The bytes before the first tag: a byte-order mark, or the start of a binary file. */
    readonly lead: Uint8Array,
    readonly tags: Tags,
    readonly drawing: Drawing,
    readonly rows: readonly Row[],
    readonly firstAuxiliaryRow: number,
    private readonly rules: TextRules,
    /** The fields of block attributes, by `attributeKeys`. */
    private readonly attributeFields: ReadonlyMap<string, string>,
  ) {
    this.lineBreaks = tags.syntax.kind === "text" ? 2 * tags.count : 0;
  }

  properties(row: number): Properties {
    const { entity } = this.rows[row];
    const color = entity.find(62) === NONE ? NaN : this.tags.number(entity.find(62));
    const properties: Properties = new Map<string, Value>([
      ["layer", this.name(entity, 8) ?? "0"],
      ["handle", entity.handle],
      ["entity", entity.type],
      ["text", this.textOf(entity)],
      ["block", entity.type === "INSERT" ? this.name(entity, 2) : null],
      ["linetype", this.name(entity, 6)],
      ["color", Number.isInteger(color) && Math.abs(color) <= 257 ? color : null],
    ]);
    for (const name of this.attributeFields.values()) properties.set(name, null);
    if (entity.type !== "INSERT") return properties;
    const attributes = entity.members();
    attributeKeys(attributes).forEach((key, index) => {
      properties.set(this.attributeFields.get(key) ?? `attribute_${key}`, this.textOf(attributes[index]));
    });
    return properties;
  }

  value(row: number, name: string): Value | undefined {
    return this.properties(row).get(name);
  }

  line(row: number): number | undefined {
    return this.tags.line(this.rows[row].entity.first);
  }

  /** Some programs pad their lines, and a name cannot end in a blank. */
  private name(entity: Entity, code: number): string | null {
    return this.string(entity, code)?.trimEnd() ?? null;
  }

  private string(entity: Entity, ...codes: number[]): string | null {
    const { bytes, valueStarts, starts, syntax } = this.tags;
    const parts = codes.flatMap((code) => (codes.length > 1 ? entity.all(code) : entity.all(code).slice(0, 1)));
    const pieces = parts.map((tag) => {
      // Blanks at the end of a text count.
      let end = starts[tag + 1] - (syntax.kind === "binary" ? 1 : 0);
      while (end > valueStarts[tag] && (bytes[end - 1] === 0x0a || bytes[end - 1] === 0x0d)) end--;
      return bytes.subarray(valueStarts[tag], end);
    });
    return pieces.length === 0 ? null : decodeText(pieces.length === 1 ? pieces[0] : Buffer.concat(pieces), this.rules);
  }

  private textOf(entity: Entity): string | null {
    const { type } = entity;
    const [own, embedded] = entity.splitAt(101);
    const isLine = ["TEXT", "ATTRIB", "ATTDEF"].includes(type);
    let text: string | null = null;
    if (isLine && embedded.find(1) === NONE) text = this.string(own, 1);
    else {
      if (isLine || type === "MTEXT") text = this.string(isLine ? embedded : own, 3, 1);
      else if (type.endsWith("DIMENSION") || type === "TOLERANCE") text = this.string(own, 1);
      else if (type === "MULTILEADER" || type === "MLEADER") text = this.string(contextOf(entity).splitAt(302)[0], 304);
      text &&= withoutFormatting(text);
    }
    return text && withoutControls(text);
  }
}
