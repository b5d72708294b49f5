// npm run kernel: compiles kernel/ and writes the module, as text, to src/kernel/module.ts.
import { writeFileSync } from "node:fs";
import asc from "assemblyscript/asc";
import binaryen from "assemblyscript/binaryen";
import { MEMORY_BYTES } from "../src/kernel/layout.js";

const PAGE_BYTES = 1 << 16;
/** In expressions. AssemblyScript's own way to inline is a decorator on functions, which ESLint cannot parse. */
const INLINED_UP_TO = 600;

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

function inlined(binary: Uint8Array): Uint8Array {
  const { SIMD128, BulkMemory, BulkMemoryOpt, SignExt, NontrappingFPToInt, MutableGlobals } = binaryen.Features;
  const module = binaryen.readBinary(binary);
  module.setFeatures(SIMD128 | BulkMemory | BulkMemoryOpt | SignExt | NontrappingFPToInt | MutableGlobals);
  binaryen.setOptimizeLevel(3);
  binaryen.setShrinkLevel(0);
  binaryen.setAlwaysInlineMaxSize(INLINED_UP_TO);
  module.optimize();
  return module.emitBinary();
}

const binary = inlined(await compile());
const lines =
  Buffer.from(binary)
    .toString("base64")
    .match(/.{1,116}/g) ?? [];
const head = `// Made from kernel/ by \`npm run kernel\`: ${binary.length} bytes of WebAssembly, in base64.`;
writeFileSync("src/kernel/module.ts", `${head}\nexport const MODULE: string = \`\n${lines.join("\n")}\`;\n`);
