#!/usr/bin/env node
import { loadProgram } from "./load.js";

let hasSettled = false;
// Exiting spares the time that Node takes to tear itself down. Node would end with 0 even if the command were left
// waiting for something that never comes.
process.once("beforeExit", () => process.exit(hasSettled ? process.exitCode : 1));
void loadProgram(__dirname)
  .program.runCommand(process.argv.slice(2))
  .then(() => (hasSettled = true));
