import { badPage, type PageSource } from "./pages.js";

/** Some pages of a table, which lie one after another in a chunk. */
export interface PageList {
  /** Their numbers in the file, and those among them that are part of the tree and no overflow, in its order. */
  readonly numbers: readonly number[];
  readonly tree: readonly number[];
  readonly size: number;
  readonly usable: number;
}

export class PageRun implements PageSource {
  readonly count: number;
  readonly usable: number;
  private readonly places = new Map<number, number>();

  constructor(
    public bytes: Buffer,
    { numbers, size, usable }: PageList,
  ) {
    this.count = numbers.length;
    this.usable = usable;
    numbers.forEach((page, i) => this.places.set(page, i * size));
  }

  at(page: number): number {
    const place = this.places.get(page);
    if (place === undefined) throw badPage(page);
    return place;
  }

  /** A run is written as a whole. */
  changed(): void {}
}
