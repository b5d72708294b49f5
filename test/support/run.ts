import { runJob } from "../../pipelines/runner/run-job.js";

/**
 * Converts in this process, and gives the report or throws. `input` and `output` are paths or their config objects;
 * `extra` holds `to` for one reproject stage, and any other keys of a config.
 */
export async function convert(input, output, { to, ...extra } = {}) {
  const config = { input, output, stages: to ? [{ reproject: { to } }] : [], workers: 0, ...extra };
  const { report, error } = await runJob(config, process.cwd(), {});
  if (error) throw error;
  return report;
}
