import { execFile } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';

const PAGES = ['README.md', ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? [`docs/${name}`] : []))];
const read = (page) => readFileSync(page, 'utf8');

// Inside the project, so that 'routewright' resolves to the built package, as it does for a user.
const root = resolve(mkdtempSync('docs.generated.'));
afterAll(() => rmSync(root, { recursive: true }));

/** Each `ts` block is a module. One that starts with `// name.ts` can be imported by the others on its page. */
function extract(page) {
  const folder = join(root, page);
  const files = [...read(page).matchAll(/^```ts\n(.*?)^```$/gms)].map(([, code], index) => {
    const file = join(folder, /^\/\/ ([\w./-]+\.ts)\n/.exec(code)?.[1] ?? `block-${index + 1}.ts`);
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, code, { flag: 'wx' });
    return { file, isTest: code.includes("from 'vitest'") };
  });
  return { page, folder, files };
}

const withCode = PAGES.map(extract).filter(({ files }) => files.length > 0);
const env = {
  ...process.env,
  AWS_ENDPOINT_URL: 'http://127.0.0.1:9',
  AWS_ACCESS_KEY_ID: 'docs',
  AWS_SECRET_ACCESS_KEY: 'docs',
};

const failureOf = (parameters, cwd) =>
  promisify(execFile)(process.execPath, parameters, { cwd, env, timeout: 50_000 }).then(
    () => undefined,
    (error) => `${error.message}\n${error.stdout}`,
  );

test('the code in the docs compiles', async () => {
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2023',
    lib: ['esnext'],
    types: ['node'],
    skipLibCheck: true,
    noEmit: true,
  };
  writeFileSync(join(root, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  expect(withCode.length).toBeGreaterThan(10);
  expect(await failureOf([resolve('node_modules/typescript/bin/tsc')], root)).toBeUndefined();
});

test.each(withCode)('the code in $page runs', async ({ folder, files }) => {
  const modules = files.filter(({ isTest }) => !isTest).map(({ file }) => `await import(${JSON.stringify(file)});`);
  // A page may start a server, which would keep the process alive.
  writeFileSync(join(folder, 'all.mjs'), [...modules, 'process.exit();'].join('\n'));
  expect(await failureOf(['--import', 'tsx', 'all.mjs'], folder)).toBeUndefined();

  const include = files.filter(({ isTest }) => isTest).map(({ file }) => file);
  if (include.length === 0) return;
  writeFileSync(join(folder, 'vitest.config.mjs'), `export default ${JSON.stringify({ test: { include } })};`);
  expect(await failureOf([resolve('node_modules/vitest/vitest.mjs'), 'run'], folder)).toBeUndefined();
});

describe.each(PAGES)('%s', (page) => {
  const anchorsOf = (file) =>
    [...read(file).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );

  test('has no link that leads nowhere', () => {
    const prose = read(page)
      .replace(/^```.*?^```$/gms, '')
      .replace(/`[^`\n]*`/g, '');
    const broken = [...prose.matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});
