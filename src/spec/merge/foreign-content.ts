import { isUtf8 } from 'node:buffer';
import { isContainer, type JsonObject } from '../../util/record.js';
import { upgradeKeywords } from '../schema/upgrade.js';
import type { MergeContext } from './context.js';
import type { Links } from './links.js';

/**
 * Writes the file that an example's `externalValue` names into the example, since a relative path would lead nowhere
 * from the output. YAML and JSON become data, other text a string, and anything else a `data:` URL.
 */
export function embedExternalValues(links: Links, context: MergeContext): void {
  const { origins } = context;
  for (const { node, file, target, bytes } of links.externalValues) {
    const example = node.parent?.value as JsonObject;
    if (example.externalValue !== node.value || (file && !file.parsed)) continue;
    if (!target?.exists && !bytes) {
      const message = `"${node.value}" cannot be found or read, so the merged document only names it.`;
      const hint = 'Give the path relative to this file, or the URL at which the example is published.';
      context.report('incomplete-merge', node, message, { hint, harmless: true });
    } else if (bytes && (!isUtf8(bytes) || bytes.includes(0))) {
      const mediaType = /^[\w.+-]+\/[\w.+-]+$/.exec(node.path.at(-4) ?? '')?.[0] ?? 'application/octet-stream';
      example.externalValue = `data:${mediaType};base64,${bytes.toString('base64')}`;
    } else {
      if (target && isContainer(target.value)) origins.setHome(target.value, origins.homeOf(target));
      origins.move(node, example, 'value', target ? target.value : bytes?.toString().replace(/^\ufeff/, ''));
      origins.literals.set(example, 'value', target && origins.literalOf(target));
      delete example.externalValue;
    }
  }
}

const BOUNDS = { exclusiveMinimum: 'minimum', exclusiveMaximum: 'maximum' };

/** A schema from an OpenAPI 3.0 file keeps its meaning in a later document only if it is written the later way. */
export function upgradeOldSchemas(links: Links, context: MergeContext): void {
  const { origins } = context;
  for (const schema of links.oldSchemas) {
    const value = schema.value as JsonObject;
    for (const [exclusive, inclusive] of Object.entries(BOUNDS)) {
      if (value[exclusive] === true) origins.literals.set(value, exclusive, origins.literals.get(value, inclusive));
    }
    if (
      value.nullable === true &&
      value.type === undefined &&
      ['$ref', 'allOf', 'oneOf', 'anyOf'].some((key) => key in value)
    ) {
      const message =
        'This "nullable" has no "type" beside it, so it allows no null, and is left out of the 3.1 schema.';
      const hint = 'Add the "type" if null is meant to be allowed.';
      context.report('incomplete-merge', schema.get('nullable'), message, { hint, harmless: true });
    }
    upgradeKeywords(value);
  }
}
