import { github } from './github.js';
import { gitlab } from './gitlab.js';
import { json } from './json.js';
import { junit } from './junit.js';
import { markdown } from './markdown.js';
import { sarif } from './sarif.js';
import { stylish } from './stylish.js';

export { wantsColor } from './color.js';
export { printable } from './printable.js';
export { type Report, type Summary, summarize } from './report.js';

export const reporters = { stylish, json, sarif, github, gitlab, junit, markdown };

export type Format = keyof typeof reporters;
