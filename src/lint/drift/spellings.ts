import { byRole, type CompareSettings, type Mismatch } from '../../spec/compare/difference.js';
import { formatsOf, NUMBER_FORMATS } from '../../spec/compare/limits.js';
import { fieldSchemas } from '../../spec/compare/members.js';
import { effectiveLayers } from '../../spec/compare/shapes.js';
import { formatName, matches, TEXT_FORMATS } from '../../spec/compare/text.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { keywordIn } from '../../spec/schema/layers.js';
import type { DocumentedRoute } from './drift.js';

const NEVER_DRIFT = new Set([
  // A route cannot say these.
  'xml',
  'allowEmptyValue',
  'allowReserved',
  'discriminator',
  // A library's union is an `anyOf`, where a spec's author writes `oneOf`.
  'mixed-alternatives',
  // A `nullable` that tools read both ways.
  'nullable',
  // A route that takes `image/*` serves a spec's `image/png`.
  'media-range',
]);

/** Tells the mismatches that come only of how a route and a spec's author each write the same contract. */
export function otherSpellings(route: DocumentedRoute): CompareSettings['overlooks'] {
  const isOfRoute = (node: SpecNode) => node.root.value !== route.operation.node.root.value;
  const body = route.operation.node.get('requestBody').resolve();
  return (mismatch, flow) => {
    const { topic, kind, nodes } = mismatch;
    const { sender: sent, receiver: expected } = byRole(nodes, flow);
    if (NEVER_DRIFT.has(topic)) return true;
    // A response schema that allows other fields is no promise to send any.
    if (topic === 'additionalProperties') return flow === 'output';
    // A parameter that must be sent has no use for a default.
    if (topic === 'default') return nodes.before?.parent?.parent?.get('required').value === true;
    if (!expected) return false;
    if (kind === 'input-required') {
      // Authors leave `required` out far more often than they mean a body to be optional.
      return sent?.key === 'requestBody' ? !sent.resolve().get('required').exists : hasDefault(expected);
    }
    if (topic === 'contentMediaType') {
      return (
        !sent &&
        body
          .get('content')
          .children()
          .some((mediaType) => mediaType.get('encoding').exists)
      );
    }
    if (kind !== 'constraint-changed') return false;
    return (
      isBeyondNumbers(expected) || (route.usesLibrary && isOfRoute(expected) && spellsOutFormat(expected, mismatch))
    );
  };
}

/** The router fills a default in before it checks `required`. `entry` is of a `required` list. */
function hasDefault(entry: SpecNode): boolean {
  const [name, owner] = [entry.string, entry.parent?.parent];
  if (name === undefined || !owner) return false;
  return keywordIn(effectiveLayers(fieldSchemas(effectiveLayers([owner]), { name })), 'default').length > 0;
}

/** Zod bounds every integer by what JavaScript can hold, and `int64` or `float` is no tighter. */
function isBeyondNumbers({ key, value }: SpecNode): boolean {
  const limit = key === 'format' ? NUMBER_FORMATS.get(value)?.maximum : key.endsWith('imum') && value;
  return typeof limit === 'number' && Math.abs(limit) >= Number.MAX_SAFE_INTEGER;
}

/** Zod and ArkType write a format and a pattern side by side, and a spec needs only one of them. */
function spellsOutFormat(keyword: SpecNode, { shape }: Mismatch): boolean {
  const [written, pattern] = ['format', 'pattern'].map((name) => keyword.parent?.get(name).string);
  if (written === undefined || pattern === undefined) return false;
  const format = formatName(written);
  const [usual] = TEXT_FORMATS.get(format)?.samples ?? [];
  if (keyword.key === 'format') return usual === undefined;
  if (keyword.key !== 'pattern') return false;
  return usual === undefined ? shape !== undefined && formatsOf(shape).has(format) : matches(pattern, usual);
}
