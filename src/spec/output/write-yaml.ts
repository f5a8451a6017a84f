import {
  COLLECTION_STYLE_BLOCK,
  type CollectionStyle,
  DUMP_SCHEMA,
  type Node,
  present,
  SCALAR_STYLE_PLAIN,
  type ScalarNode,
  type ScalarStyle,
} from 'js-yaml';
import { isContainer } from '../../util/record.js';
import type { Literal, Literals } from '../load/literals.js';

/** Writes YAML that means the same to readers of 1.1 and 1.2, with numbers, dates and tags as they were written. */
export function writeYaml(document: unknown, literals: Literals): string {
  const toNode = (value: unknown, { tag, text, style }: Literal = {}): Node => {
    if (!isContainer(value)) {
      if (tag) return { ...scalar(String(value), tag), tagged: true, style: style as ScalarStyle };
      if (typeof value === 'string' && text === undefined) return string(value);
      const written = text ?? String(value);
      return scalar(written, DUMP_SCHEMA.checkImplicitScalarTag(written).tagName);
    }
    const child = (key: string) => toNode(value[key], literals.get(value, key));
    const common = {
      tag: tag ?? '',
      tagged: Boolean(tag),
      style: (style ?? COLLECTION_STYLE_BLOCK) as CollectionStyle,
    };
    return Array.isArray(value)
      ? { ...common, kind: 'sequence', items: Object.keys(value).map(child) }
      : {
          ...common,
          kind: 'mapping',
          items: Object.keys(value).map((key) => ({ key: string(key), value: child(key) })),
        };
  };
  return present([{ contents: toNode(document), directives: [] }], { schema: DUMP_SCHEMA, lineWidth: -1 });
}

/** js-yaml adds quotes wherever the text alone would be read as something other than `tag`. */
function scalar(value: string, tag: string): ScalarNode {
  return { kind: 'scalar', value, tag, tagged: false, style: SCALAR_STYLE_PLAIN };
}

const string = (value: string) => scalar(value, 'tag:yaml.org,2002:str');
