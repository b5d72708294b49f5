#!/usr/bin/env node
import { loadProgram } from "./load.js";

// Node would end with 0 if the command were left waiting for something that never comes.
const unsettled = (): void => void (process.exitCode ||= 1);
process.once("beforeExit", unsettled);
void loadProgram(__dirname)
  .program.runCommand(process.argv.slice(2))
  .then(() => process.off("beforeExit", unsettled));
