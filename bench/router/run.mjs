// The router beside its peers. docs/performance.md describes the method.
import { execFileSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { bundleWithEsbuild, bundleWithRoutewright } from './bundles.mjs';

const ROUNDS = { cold: 31, warm: 7 };
const ours = { app: 'routewright', bundle: bundleWithRoutewright };
const oursByEsbuild = { app: 'routewright' };

const whole = (app, more) => ({ app: `whole/${app}`, request: 'whole', ...more });
const { DISCORD_SPEC } = process.env;
const discord = { ...ours, app: 'spec-first', spec: DISCORD_SPEC };

const SUBJECTS = {
  'Whole: Routewright': whole('routewright-direct', { bundle: bundleWithRoutewright }),
  'Whole: Routewright and the AWS SDK': whole('routewright-sdk', { bundle: bundleWithRoutewright }),
  'Whole: Hono, Zod and the AWS SDK': whole('hono-sdk', { withSdk: true }),
  'Whole: Hono, Zod and aws-lite': whole('hono-lite'),
  'Whole: by hand': whole('by-hand'),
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
  ...(DISCORD_SPEC && {
    'Discord, a GET': { ...discord, request: 'discordGet' },
    'Discord, a message': { ...discord, request: 'discordPost' },
  }),
};

const RATIOS = [
  ['cold', 'Whole: Routewright', 'Whole: Hono, Zod and the AWS SDK'],
  ['cold', 'Whole: Routewright', 'Whole: Hono, Zod and aws-lite'],
  ['cold', 'Whole: Routewright', 'Whole: by hand'],
  ['cold', 'Whole: Routewright and the AWS SDK', 'Whole: Hono, Zod and the AWS SDK'],
  ['cold', 'Routewright', 'Hono'],
  ['cold', 'Routewright', 'lambda-api'],
  ['cold', 'Routewright', 'middy 6'],
  ['cold', 'Routewright, validated', 'Hono with Zod, validated'],
  ['warm', 'Routewright', 'Hono'],
  ['warm', 'Routewright', 'middy 6'],
  ['cold', 'Routewright, 1,000 routes', 'Routewright'],
  ['cold', 'Discord, a GET', 'Routewright, validated'],
  ['cold', 'Discord, a message', 'Routewright, validated'],
];

const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const measureScript = fileURLToPath(new URL('measure.mjs', import.meta.url));

const stubs = fork(new URL('stubs.mjs', import.meta.url));
const [{ url, token }] = await once(stubs, 'message');
const loopback = {
  ISSUER: url,
  TOKEN: token,
  AWS_ENDPOINT_URL: url,
  AWS_REGION: 'eu-west-1',
  AWS_ACCESS_KEY_ID: 'dummy',
  AWS_SECRET_ACCESS_KEY: 'dummy',
};

async function prepare(folder, subject) {
  const { bundle = bundleWithEsbuild, routes = 100, request = 'get' } = subject;
  const env = {
    PATH: process.env.PATH,
    ...loopback,
    ROUTE_COUNT: String(routes),
    VALIDATE: request === 'post' ? 'yes' : 'no',
  };
  const file = await bundle(subject, folder, env);
  // A large spec's schemas and validators are in files beside the bundle.
  const loadedFiles = readdirSync(folder).filter((name) => /^index\.mjs$|^\w+-\w+\.txt$/.test(name));
  const command = [measureScript, pathToFileURL(file).href, String(routes), request];
  return {
    kilobytes: loadedFiles.reduce((sum, name) => sum + statSync(join(folder, name)).size, 0) / 1000,
    measure: (mode) => Number(execFileSync(process.execPath, [...command, mode], { env })),
    // A warm request that waits on a stub would measure the stub.
    samples: { cold: [], warm: ['get', 'post'].includes(request) ? [] : undefined },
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
      for (const { samples, measure } of subjects.values()) samples[mode]?.push(measure(mode));
    }
  }
  const figure = (name, mode) => median(subjects.get(name).samples[mode] ?? []);

  console.log(
    `Router, on Node ${process.version}\n\n| App | Cold, ms | Warm, µs | Bundle, KB |\n| --- | --: | --: | --: |`,
  );
  for (const [name, { kilobytes }] of subjects) {
    const [cold, warm] = ['cold', 'warm'].map((mode) => figure(name, mode)?.toFixed(1) ?? '');
    console.log(`| ${name} | ${cold} | ${warm} | ${kilobytes.toFixed(0)} |`);
  }
  console.log('\n| Ratio | |\n| --- | --: |');
  for (const [mode, subject, peer] of RATIOS.filter(([, name]) => subjects.has(name))) {
    console.log(`| ${mode}: ${subject} / ${peer} | ${(figure(subject, mode) / figure(peer, mode)).toFixed(2)} |`);
  }
  if (!DISCORD_SPEC) console.log("\nLeft out the large spec: set DISCORD_SPEC to a copy of Discord's openapi.json.");
} finally {
  stubs.disconnect();
  rmSync(scratch, { recursive: true, force: true });
}
