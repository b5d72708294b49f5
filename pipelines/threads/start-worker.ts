import { Worker, type ResourceLimits } from "node:worker_threads";
import { sharePatches } from "../../src/kernel/shelf.js";
import { packagePath } from "../../src/package-root.js";

/**
 * The arguments tell the thread which kept bytecode suits this run. It does not get Node's flags, since those of a program
 * that calls us, such as --input-type, could keep it from starting.
 */
export function startWorker(data: object, resourceLimits?: ResourceLimits): Worker {
  const workerData = { ...data, patches: sharePatches() };
  const argv = process.argv.slice(2);
  return new Worker(packagePath("dist/worker.cjs"), { workerData, resourceLimits, argv, execArgv: [] });
}
