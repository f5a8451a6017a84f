// api/ records all that a user's program can depend on. A change to it must only ever add; `vitest -u` records one.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { afterAll, expect, test } from 'vitest';

const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
const scratch = mkdtempSync(join(tmpdir(), 'public-api-'));
afterAll(() => rmSync(scratch, { recursive: true }));

/** The file that an import path's declarations re-export. */
const declarationsBehind = (file) => join('dist', /'(.*)js'/.exec(readFileSync(file, 'utf8'))[1].concat('d.ts'));

const entries = Object.entries(manifest.exports)
  .filter(([, target]) => target.types)
  .map(([subpath, target]) => ({ name: subpath.slice(2) || 'index', types: declarationsBehind(target.types) }));

/** The exported declarations and every type that they reach, without comments. */
function declarationsOf({ name, types }) {
  const compilerOptions = { strict: true, module: 'nodenext', lib: ['esnext'], types: ['node'], skipLibCheck: true };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: resolve(types),
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [types] } },
      apiReport: {
        enabled: true,
        includeForgottenExports: true,
        reportFileName: name,
        reportFolder: scratch,
        reportTempFolder: scratch,
      },
    },
  });
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => Object.assign(message, { handled: true }),
  });
  const [, code] = /```ts\n(.*)```/s.exec(readFileSync(join(scratch, `${name}.api.md`), 'utf8'));
  return `${code.replace(/^ *\/\/.*\n/gm, '').trim()}\n`;
}

test('the types are as recorded, each under the first import path that reaches it', async () => {
  const recorded = new Set();
  for (const entry of entries) {
    const declarations = declarationsOf(entry).trim().split('\n\n');
    const withoutExport = (text) => text.replace(/^export /, '');
    const own = declarations.filter((text) => text.startsWith('export ') || !recorded.has(text));
    for (const text of declarations) recorded.add(withoutExport(text));
    await expect.soft(`${own.join('\n\n')}\n`).toMatchFileSnapshot(`../../api/${entry.name}.txt`);
  }
});

test('the import paths and the values that they export are as recorded', async () => {
  const lines = [];
  for (const [subpath, target] of Object.entries(manifest.exports)) {
    const names = target.default ? Object.keys(await import(resolve(target.default))).sort() : [];
    lines.push(`routewright${subpath.slice(1)}\n`, ...names.map((name) => `  ${name}\n`));
  }
  await expect(lines.join('')).toMatchFileSnapshot('../../api/exports.txt');
});

function helpOf(script, ...command) {
  const help = execFileSync(process.execPath, [script, ...command, '--help'], { encoding: 'utf8' });
  const listed = /^Commands:\n((?: .*\n)*)/m.exec(help)?.[1].match(/(?<=^ {2})[a-z-]+/gm) ?? [];
  return [help, ...listed.filter((name) => name !== 'help').map((name) => helpOf(script, ...command, name))].join('\n');
}

test.each(Object.entries(manifest.bin))('the commands and flags of %s are as recorded', async (bin, script) => {
  await expect(helpOf(script)).toMatchFileSnapshot(`../../api/${bin}-command.txt`);
});
