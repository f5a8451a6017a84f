// The library once more as CommonJS, for Jest and for Node where it cannot `require` an ES module.
import { readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { transformSync } from 'esbuild';

const RELATIVE_IMPORT = /(?<=(?:from |import\()")(\.\.?\/[^"]+)\.js(?=")/g;

/** A computed name may be a URL or an ES module, which only a real `import()` can load. */
const COMPUTED_IMPORT = /\bimport\((?!")/g;
const KEPT_IMPORT = '__keptImport(';

/** Writes a `.cjs` file beside each of `entries`, and beside each file that they import. */
export function writeCommonJs(entries) {
  const files = new Set(entries);
  for (const file of files) {
    const source = readFileSync(file, 'utf8')
      .replace(COMPUTED_IMPORT, KEPT_IMPORT)
      .replace(RELATIVE_IMPORT, (name, stem) => {
        files.add(join(dirname(file), name));
        return `${stem}.cjs`;
      });
    const { code } = transformSync(source, {
      format: 'cjs',
      platform: 'node',
      // Jest has no `import()` without a flag.
      supported: { 'dynamic-import': false },
      define: { 'import.meta.url': '__fileUrl', 'import.meta.dirname': '__dirname' },
      logOverride: { 'empty-import-meta': 'error' },
    });
    const fileUrl = code.includes('__fileUrl')
      ? 'const __fileUrl = require("node:url").pathToFileURL(__filename).href;\n'
      : '';
    writeFileSync(file.replace(/\.js$/, '.cjs'), `"use strict";\n${fileUrl}${code.replaceAll(KEPT_IMPORT, 'import(')}`);
  }
}
