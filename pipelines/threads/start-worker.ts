import { Worker, type WorkerOptions } from "node:worker_threads";
import { packagePath } from "../../src/package-root.js";

/**
 * The arguments tell the thread which kept bytecode suits this run. It does not get Node's flags, since those of a program
 * that calls us, such as --input-type, could keep it from starting.
 */
export function startWorker(options: Pick<WorkerOptions, "workerData" | "resourceLimits">): Worker {
  return new Worker(packagePath("dist/worker.cjs"), { ...options, argv: process.argv.slice(2), execArgv: [] });
}
