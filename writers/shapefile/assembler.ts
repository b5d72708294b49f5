import { extname } from "node:path";
import { DatumflowError } from "../../src/features/errors.js";
import { GEOMETRY_NAMES, NULL_GEOMETRY } from "../../src/features/geometries.js";
import type { Chunk } from "../../src/io/buffers.js";
import { textCodec } from "../../src/io/encodings.js";
import { codePageName } from "../../src/formats/shapefile/code-pages.js";
import { NULL_SHAPE } from "../../src/formats/shapefile/shape-types.js";
import { stemOf } from "../../src/formats/sidecar.js";
import type { Assembler, Destination, WriteContext } from "../../src/formats/writer.js";
import type { EncodedMeta } from "./encoder.js";
import type { Plan } from "./plan.js";
import { ShapeFile } from "./shape-file.js";
import { FittedTable, copiedTable, type TableFile } from "./table-file.js";

/** What `splitByGeometry` adds to the name, by part type. */
export const SPLIT_SUFFIXES = ["_null", "_point", "_line", "_polygon"] as const;

interface Shapefile {
  readonly name: string;
  readonly shapes: ShapeFile;
  readonly table: TableFile;
}

/** Writes the Shapefile `name`, or with `splitByGeometry` one for each type of geometry that occurs. */
export class ShapefileAssembler implements Assembler<EncodedMeta> {
  private readonly files: (Shapefile | undefined)[] = [];
  private partType: number | undefined;
  private count = 0;

  constructor(
    private readonly name: string,
    private readonly plan: Plan,
    private readonly destination: Destination,
    private readonly context: WriteContext,
  ) {}

  async add({ bytes, meta }: Chunk<EncodedMeta>): Promise<void> {
    if (!this.plan.split) this.checkOneType(meta);
    for (const [index, group] of meta.groups.entries()) {
      const suffix = this.plan.split ? SPLIT_SUFFIXES[group.partType] : "";
      const { shapes, table } = (this.files[group.partType] ??= await this.create(suffix));
      await shapes.add(bytes[2 * index], group);
      await table.add(bytes[2 * index + 1], group);
    }
    this.count += meta.count;
  }

  async finish(): Promise<void> {
    const { plan, context } = this;
    if (this.files.length === 0) this.files[NULL_GEOMETRY] = await this.create("");
    const files = this.files.filter((file) => file !== undefined);
    for (const { shapes, table } of files) {
      await shapes.finish(plan.split && this.count ? NULL_SHAPE : plan.emptyShapeType, context.warn);
      await table.finish();
    }
    if (plan.split) context.say(`Split by geometry into ${files.map(({ name }) => name).join(", ")}.`);
  }

  private checkOneType({ firstOfType }: EncodedMeta): void {
    for (const [partType, feature] of firstOfType) {
      this.partType ??= partType;
      if (partType === this.partType) continue;
      const found = `feature ${this.count + feature + 1} of the output is the first ${GEOMETRY_NAMES[partType]}`;
      throw new DatumflowError({
        code: "mixed-geometry",
        reason: `A Shapefile holds one geometry type, and these are mixed: after a ${GEOMETRY_NAMES[this.partType]}, ${found}.`,
        remedy:
          "Split them into one file per type with --split-by-geometry (config: splitByGeometry), or write GeoPackage.",
      });
    }
  }

  private async create(suffix: string): Promise<Shapefile> {
    const { plan, destination } = this;
    const { warn } = this.context;
    const stem = stemOf(this.name) + suffix;
    const extension = extname(this.name);
    const part = (lower: string) => destination.create(stem + (extension === ".SHP" ? lower.toUpperCase() : lower));
    const shp = await destination.create(suffix ? stem + extension : undefined);
    const shapes = new ShapeFile(shp, await part(".shx"), destination);
    const dbf = await part(".dbf");
    await (await part(".cpg")).append(Buffer.from(codePageName(plan.encoding)));
    if (plan.prj) await (await part(".prj")).append(Buffer.from(plan.prj));
    const codec = await textCodec(plan.encoding);
    const table =
      plan.copiedColumns && plan.fields.length === 0
        ? await copiedTable(dbf, plan.copiedColumns, codec, warn)
        : new FittedTable(dbf, () => part(".dbf"), plan, codec, destination, warn);
    return { name: stem + extension, shapes, table };
  }
}
