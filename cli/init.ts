import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { Argument, type Command } from "commander";
import { STANDARD } from "../pipelines/files/paths.js";
import { writeWhole } from "../pipelines/files/write-whole.js";
import { packagePath } from "../src/package-root.js";
import { printMessage } from "./terminal.js";

const EXAMPLES = `
Examples:
  datumflow init dhdn-to-etrs89
  datumflow init web-map tiles.yaml`;

const PRESETS = ["dhdn-to-etrs89", "nightly", "nightly-postgis", "web-map", "gnss-epoch", "site-to-ground"];

async function init(preset: string, file: string, { overwrite }: { overwrite?: boolean }): Promise<void> {
  const schema = pathToFileURL(packagePath("dist/pipeline.schema.json")).href;
  const config = readFileSync(packagePath(`pipelines/presets/${preset}.yaml`), "utf8");
  await writeWhole(file, `# yaml-language-server: $schema=${schema}\n${config}`, { overwrite });
  if (file !== STANDARD) printMessage(`Wrote ${file}. Put in your paths, then: datumflow run ${file}\n`);
}

export function register(program: Command): void {
  program
    .command("init")
    .summary("write a commented pipeline to start from")
    .description("Write a commented pipeline to start from. Editors complete and check it through its first line.")
    .addHelpText("after", EXAMPLES)
    .addArgument(new Argument("<preset>", "the kind of job").choices(PRESETS))
    .argument("[file]", 'where it goes; "-" is standard output', "pipeline.yaml")
    .option("--overwrite", "replace the file if it exists")
    .showHelpAfterError(`(the presets are ${PRESETS.join(", ")})`)
    .action(init);
}
