// The linter's own build steps: the code that is generated before bundling, and the files shipped beside the bundle.
import { writeFileSync } from 'node:fs';
import { tsImport } from 'tsx/esm/api';
import { buildNodeTypes } from './build-node-types.mjs';
import { buildStructure } from './build-structure.mjs';

export async function generateLinterSources() {
  await buildNodeTypes();
  buildStructure();
}

export async function writeLinterFiles() {
  const { editorSchema } = await tsImport('../src/lint/config/editor-schema.ts', import.meta.url);
  writeFileSync('dist/openapi-lint.schema.json', `${JSON.stringify(editorSchema(), null, 2)}\n`);
}
