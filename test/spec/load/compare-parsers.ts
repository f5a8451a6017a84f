import { resolveLimits } from '../../../src/spec/load/limits.js';
import { Literals } from '../../../src/spec/load/literals.js';
import { parseAnyYaml } from '../../../src/spec/load/parse-yaml.js';
import { parseSimpleYaml } from '../../../src/spec/load/simple-yaml.js';

/** Every node that a parser finds, with its value, its spelling and its place. */
function readWith(parse, text: string) {
  const literals = new Literals();
  const parsed = parse(text, { limits: resolveLimits(), literals });
  if (!parsed) return undefined;
  const nodes = [parsed.duplicates];
  const list = (value, path: string[], literal?) => {
    const isContainer = typeof value === 'object' && value !== null;
    nodes.push([path, isContainer ? Array.isArray(value) : value, literal, parsed.outline.find(path).offset]);
    for (const key of isContainer ? Object.keys(value) : []) list(value[key], [...path, key], literals.get(value, key));
  };
  list(parsed.value, []);
  return nodes;
}

/** What the simple parser and js-yaml each make of a text; undefined if the simple one declines it. */
export function bothReadings(text: string) {
  const simple = readWith(parseSimpleYaml, text);
  return simple && { simple, whole: readWith(parseAnyYaml, text) };
}
