// tsx test/fuzz/router.ts [seconds] [seed]
import fc from 'fast-check';
import { properties } from './router-properties.js';

const [seconds = 60, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
const all = Object.entries(properties);
for (const [name, property] of all) {
  const interruptAfterTimeLimit = (seconds * 1000) / all.length;
  const run = await fc.check(property, { seed, numRuns: Number.POSITIVE_INFINITY, interruptAfterTimeLimit });
  console.log(`${run.failed ? 'FAILED' : 'held'} after ${run.numRuns} inputs, seed ${seed}: ${name}`);
  if (!run.failed) continue;
  console.log(fc.stringify(run.counterexample), run.errorInstance);
  process.exitCode = 1;
}
