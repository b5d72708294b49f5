// The ways in which one cell holds a whole geometry, or says that there is none.

export interface WkbSpelling {
  readonly kind: "wkb";
  /** Before the hex digits: "\x" from PostgreSQL's bytea, "0x" from MySQL, or nothing. */
  readonly prefix: string;
  readonly isUpperCase: boolean;
  readonly flavour: "iso" | "extended";
}

/** A point as two numbers, such as "(54.79, 9.43)". */
export interface PairSpelling {
  readonly kind: "pair";
  readonly isYFirst: boolean;
  readonly open: string;
  readonly separator: string;
  readonly close: string;
  /** Whether the numbers have decimal commas, as in "54,79; 9,43". */
  readonly hasCommas: boolean;
}

export type Spelling = { readonly kind: "wkt" | "geojson" } | WkbSpelling | PairSpelling;

const NULL_WORD = /^(#?n\/a|<?(na|null)>?|\(null\)|\\N|nan|none)$/i;

/** Whether the text is how R, pandas, Excel, ArcGIS or a database export a missing value. */
export function isNullWord(text: string): boolean {
  return text.length <= 6 && NULL_WORD.test(text);
}

/** Whether a coordinate or geometry cell holds a value. */
export function isFilled(text: string | undefined): boolean {
  return !!text && !isNullWord(text);
}
