import type { Finding } from '../finding.js';
import { applyFixes } from './apply-fixes.js';

/** One fix can uncover another. The bound stops a user's rule whose fix never satisfies it. */
const MOST_PASSES = 10;

/** Lints and fixes until nothing is left to fix, and gives the last run. */
export async function lintAndFix<Run extends { findings: Finding[] }>(
  lint: () => Promise<Run>,
  cwd: string,
): Promise<Run & { fixed: number }> {
  let fixed = 0;
  for (let pass = 0; ; pass++) {
    const run = await lint();
    const mended = pass < MOST_PASSES ? applyFixes(run.findings, cwd) : 0;
    if (mended === 0) return { ...run, fixed };
    fixed += mended;
  }
}
