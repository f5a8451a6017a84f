import { isRecord, type JsonObject } from '../../util/record.js';
import type { SpecNode } from '../document/spec-node.js';
import { entriesByKey, type MergeContext } from './context.js';
import { type Definition, isSection } from './definitions.js';
import { IGNORE_KEY, mergeExtension } from './extensions.js';

/** Writes `components` into the merged document, from the parts' own nodes for it and the settled definitions. */
export function mergeComponents(
  nodes: readonly SpecNode[],
  definitions: readonly Definition[],
  document: JsonObject,
  context: MergeContext,
): void {
  const { origins } = context;
  const objects = context.wellFormed(nodes);
  const components: JsonObject = {};
  if (objects[0]) origins.move(objects[0], document, 'components', components);
  else if (definitions.length > 0) document.components = components;
  else if (nodes[0]) origins.move(nodes[0], document);

  for (const [key, entries] of entriesByKey(objects)) {
    if (key === IGNORE_KEY && objects.length > 1) continue;
    if (!isSection(key)) mergeExtension(entries, components, context);
    else {
      const [section] = context.wellFormed(entries);
      origins.move(section ?? entries[0], components, key, section ? {} : entries[0].value);
    }
  }
  for (const { section, finalName, entry, content, duplicate } of definitions) {
    if (duplicate) continue;
    if (!isRecord(components[section])) components[section] = {};
    if (content !== entry) origins.setHome(content.value, origins.homeOf(content));
    origins.move(entry, components[section] as JsonObject, finalName, content.value);
  }
}
