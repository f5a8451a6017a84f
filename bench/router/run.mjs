// The router beside its peers. docs/performance.md describes the method.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { bundleWithEsbuild, bundleWithRoutewright } from './bundles.mjs';

const ROUNDS = { cold: 31, warm: 7 };
const ours = { app: 'routewright', bundle: bundleWithRoutewright };
const oursByEsbuild = { app: 'routewright' };

const SUBJECTS = {
  Routewright: ours,
  'Routewright, plain esbuild': oursByEsbuild,
  'Routewright, 1,000 routes': { ...ours, routes: 1000 },
  Hono: { app: 'hono' },
  'lambda-api': { app: 'lambda-api' },
  'middy 7': { app: 'middy' },
  // The older major starts sooner, so it is the one to beat.
  'middy 6': { app: 'middy', alias: { '@middy/core': 'middy-6-core', '@middy/http-router': 'middy-6-router' } },
  Powertools: { app: 'powertools' },
  Fastify: { app: 'fastify' },
  'Routewright, validated': { ...ours, request: 'post' },
  'Routewright, validated, plain esbuild': { ...oursByEsbuild, request: 'post' },
  'Hono with Zod, validated': { app: 'hono-zod', request: 'post' },
};

const TARGETS = [
  ['cold', 'Routewright', 'Hono', 0.5],
  ['cold', 'Routewright', 'lambda-api', 1.25],
  ['cold', 'Routewright', 'middy 6', 1],
  ['cold', 'Routewright, validated', 'Hono with Zod, validated', 0.45],
  ['warm', 'Routewright', 'Hono', 0.2],
  ['warm', 'Routewright', 'middy 6', 1],
  ['cold', 'Routewright, 1,000 routes', 'Routewright', 2],
];

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const measureScript = fileURLToPath(new URL('measure.mjs', import.meta.url));

async function prepare(folder, subject) {
  const { bundle = bundleWithEsbuild, routes = 100, request = 'get' } = subject;
  const env = { ...process.env, ROUTE_COUNT: String(routes), VALIDATE: request === 'post' ? 'yes' : 'no' };
  const file = await bundle(subject, folder, env);
  const command = [measureScript, pathToFileURL(file).href, String(routes), request];
  return {
    kilobytes: statSync(file).size / 1000,
    measure: (mode) => Number(execFileSync(process.execPath, [...command, mode], { env })),
    samples: { cold: [], warm: [] },
  };
}

const scratch = mkdtempSync(join(tmpdir(), 'routewright-bench-'));
try {
  const subjects = new Map();
  for (const [name, subject] of Object.entries(SUBJECTS)) {
    subjects.set(name, await prepare(join(scratch, String(subjects.size)), subject));
  }
  // Interleaved, so that a slow spell of the machine falls on everyone.
  for (const [mode, rounds] of Object.entries(ROUNDS)) {
    for (let round = 0; round < rounds; round++) {
      for (const { samples, measure } of subjects.values()) samples[mode].push(measure(mode));
    }
  }
  const figure = (name, mode) => median(subjects.get(name).samples[mode]);

  console.log(
    `Router, on Node ${process.version}\n\n| App | Cold, ms | Warm, µs | Bundle, KB |\n| --- | --: | --: | --: |`,
  );
  for (const [name, { kilobytes }] of subjects) {
    console.log(
      `| ${name} | ${figure(name, 'cold').toFixed(1)} | ${figure(name, 'warm').toFixed(1)} | ${kilobytes.toFixed(0)} |`,
    );
  }
  console.log('\n| Ratio | Measured | Target | |\n| --- | --: | --: | --- |');
  for (const [mode, subject, peer, target] of TARGETS) {
    const ratio = figure(subject, mode) / figure(peer, mode);
    console.log(
      `| ${mode}: ${subject} / ${peer} | ${ratio.toFixed(2)} | ${target} | ${ratio <= target ? 'met' : 'missed'} |`,
    );
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
