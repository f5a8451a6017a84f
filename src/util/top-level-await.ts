import { register } from 'node:module';
import { parseErrors } from './parse-errors.js';

/** As text, since Node.js loads a hook in another thread. */
const MODULE_HOOK = String.raw`
import { readFileSync } from 'node:fs';

const isOwnScript = (url) => /^file:.*\.[jt]sx?$/.test(url) && !url.includes('/node_modules/');
const hasModuleSyntax = (url) => /(^|;)\s*(import[\s{*'"]|export[\s{*])/m.test(readFileSync(new URL(url), 'utf8'));

export async function resolve(specifier, context, next) {
  const found = await next(specifier, context);
  return isOwnScript(found.url) && hasModuleSyntax(found.url) ? { ...found, format: 'module' } : found;
}`;

/**
 * Outside a "type": "module" package a file is run as CommonJS, which has no top-level `await`. If `entry` leads to
 * one, the user's files that import or export are loaded as ES modules instead, as they are in a bundle.
 */
export async function allowTopLevelAwait(entry: string): Promise<void> {
  const errors = await parseErrors(entry, 'cjs');
  if (!errors.some(({ text }) => text.startsWith('Top-level await'))) return;
  register(`data:text/javascript,${encodeURIComponent(MODULE_HOOK)}`);
}
