// npm run kernel: compiles kernel/ and writes the module, as text, to src/kernel/module.ts.
import { writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { MEMORY_BYTES } from "../src/kernel/layout.js";
import { withJumps } from "./build/branches.js";

const PAGE_BYTES = 1 << 16;
/** In expressions. AssemblyScript's own way to inline is a decorator on functions, which ESLint cannot parse. */
const INLINED_UP_TO = 250;

/** No vector leaves the module (112), and addresses always have 32 bits (201). */
const QUIET = ["--disableWarning", "112", "--disableWarning", "201"];

async function compile(): Promise<Uint8Array> {
  const pages = String(Math.ceil(MEMORY_BYTES / PAGE_BYTES));
  const flags = "-O3 --enable simd --runtime stub --noAssert --use abort= --outFile kernel.wasm".split(" ");
  let binary: Uint8Array = new Uint8Array(0);
  const { error } = await asc.main(
    ["kernel/index.ts", ...flags, ...QUIET, "--initialMemory", pages, "--maximumMemory", pages],
    { stderr: process.stderr, writeFile: (_name, contents) => void (binary = contents as Uint8Array) },
  );
  if (error) throw error;
  return binary;
}

const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } = binaryen.Features;
const FEATURES = SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | MutableGlobals;

function inlinedText(binary: Uint8Array): string {
  const module = binaryen.readBinary(binary);
  module.setFeatures(FEATURES);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setAlwaysInlineMaxSize(INLINED_UP_TO);
  module.optimize();
  return module.emitText();
}

function assembled(text: string): Uint8Array {
  const module = binaryen.parseText(text);
  module.setFeatures(FEATURES);
  // Only to take out the blocks that nothing jumps to: any more would undo the jumps.
  module.runPasses(["remove-unused-names", "merge-blocks", "dce"]);
  if (!module.validate()) throw new Error("The kernel is not valid once its conditions are jumps.");
  return module.emitBinary();
}

const binary = assembled(withJumps(inlinedText(await compile())));
const lines =
  Buffer.from(binary)
    .toString("base64")
    .match(/.{1,116}/g) ?? [];
const head = `// Made from kernel/ by \`npm run kernel\`: ${binary.length} bytes of WebAssembly, in base64.`;
writeFileSync("src/kernel/module.ts", `${head}\nexport const MODULE: string = \`\n${lines.join("\n")}\`;\n`);
