// Fuzzes the JSON and YAML position scanners. Usage: npx tsx test/fuzz/source-positions.ts [seconds] [seed]
import fc from 'fast-check';
import { positionProperties } from '../spec/load/position-properties.js';

const [seconds = 60, seed = Date.now() % 2 ** 31] = process.argv.slice(2).map(Number);
if (!(seconds > 0) || !Number.isInteger(seed))
  throw new Error('Give a number of seconds, then a whole number as the seed');

const properties = Object.entries(positionProperties);
const RUNS = 500;
for (const [name, property] of properties) {
  const end = Date.now() + (seconds * 1000) / properties.length;
  let batches = 0;
  for (; Date.now() < end; batches++) fc.assert(property, { seed: seed + batches, numRuns: RUNS });
  console.log(`${name}: ${batches * RUNS} cases from seed ${seed}`);
}
