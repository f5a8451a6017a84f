// Times openapi-lint beside Redocly CLI: whole processes, interleaved, with every finding located and printed.
// Usage: node bench/linter/run.mjs [rounds], after `npm run build` and `npm ci --ignore-scripts` in bench/.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { comparisons, scalings } from './cases.mjs';
import { measure } from './measure.mjs';

const rounds = Number(process.argv[2] ?? 7);
if (!Number.isInteger(rounds) || rounds < 1) throw new Error('The number of rounds must be a positive integer');

const show = ({ ms, megabytes }) => `${ms.toFixed(0)} ms, ${megabytes.toFixed(0)} MB`;
const judge = (ratio, target) =>
  `${ratio.toFixed(2)}${target === undefined ? '' : ` (${ratio <= target ? 'within' : 'MISSES'} ${target})`}`;

function printTable(heads, cases) {
  console.log(
    `\n| ${heads.join(' | ')} | Time ratio | CPU ratio | Memory ratio |\n${'| --- '.repeat(heads.length + 3)}|`,
  );
  for (const { name, subject, reference, targets } of cases) {
    const [ours, theirs] = measure([subject, reference], rounds);
    const ratios = [
      judge(ours.ms / theirs.ms, targets.time),
      judge(ours.cpuMs / theirs.cpuMs),
      judge(ours.megabytes / theirs.megabytes, targets.memory),
    ];
    console.log(`| ${[name, show(ours), show(theirs), ...ratios].join(' | ')} |`);
  }
}

const folder = mkdtempSync(join(tmpdir(), 'linter-bench-'));
try {
  console.log(`Linter on Node ${process.versions.node}: medians of ${rounds} runs; memory is the peak resident size.`);
  printTable(['Spec', 'openapi-lint', 'Redocly CLI'], comparisons(folder));
  printTable(['Scaling', 'Ten times', 'Once'], scalings(folder));
} finally {
  rmSync(folder, { recursive: true, force: true });
}
