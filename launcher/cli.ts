#!/usr/bin/env node
import { loadProgram } from "./load.js";

const args = process.argv.slice(2);
const { program, keepBytecode } = loadProgram(__dirname, args);
let hasSettled = false;
// Exiting spares the time that Node takes to tear itself down. Node would end with 0 even if the command were left
// waiting for something that never comes.
process.once("beforeExit", () => {
  if (hasSettled && !process.exitCode) keepBytecode();
  process.exit(hasSettled ? process.exitCode : 1);
});
void program.runCommand(args, (url) => import(url)).then(() => (hasSettled = true));
