import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';

export const BIN = resolve('dist/routewright.js');

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });

/** An entry file whose app has `code` added to it. `open` maps an anonymous route. */
export const entry = (code, options = '') => `
  import { configuration, createApp, Results } from 'routewright';
  const app = createApp({ name: 'demo', ${options} });
  const open = (path: string, factory) => app.routes.mapGet(path, factory).allowAnonymous();
  open('/pid', () => process.pid);
  ${code}
  export default app;
`;

/** A scratch project that has this package installed. */
export function project(files) {
  const folder = mkdtempSync(join(tmpdir(), 'routewright-dev-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const write = (name, content) => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  };
  for (const [name, content] of Object.entries({ 'package.json': '{"type":"module"}', ...files })) write(name, content);
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/routewright'), 'junction');
  return { folder, write };
}

export async function startDev(files, ...flags) {
  const { folder, write } = project(files);
  const child = spawn(process.execPath, [BIN, 'dev', 'app.ts', '--port', '0', ...flags], {
    cwd: folder,
    env: { ...process.env, FORCE_COLOR: '0', NO_COLOR: undefined },
  });
  const closed = once(child, 'close');
  onTestFinished(async () => void (child.kill() && (await closed)));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const printed = (pattern) => eventually(() => expect(output).toMatch(pattern));
  await printed(/http:\/\/127\.0\.0\.1:\d+/);
  const [url, port] = /http:\/\/127\.0\.0\.1:(\d+)/.exec(output);
  const call = (path, init = {}) => fetch(url + path, init);
  const text = async (path) => (await call(path)).text();
  return { folder, write, child, closed, port: Number(port), printed, output: () => output, call, text };
}
