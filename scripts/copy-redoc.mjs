// `openapi-lint docs` puts Redoc's script in its page. Shipping that one file spares users Redoc's hundred packages.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';

export function copyRedoc() {
  const read = (file) => readFileSync(new URL(import.meta.resolve(`redoc/${file}`)), 'utf8');
  // The notices go inside the script, so that they travel with every page that holds it.
  const notices = `/*! Redoc\n\n${read('LICENSE')}*/\n${read('bundles/redoc.standalone.js.LICENSE.txt')}`;
  mkdirSync('dist/redoc');
  writeFileSync('dist/redoc/redoc.standalone.js', `${notices}\n${read('bundles/redoc.standalone.js')}`);
}
