import { bestRange, FORM_TYPE, isJsonType, mediaTypeOf } from '../../util/media-type.js';
import { namedEntries } from '../document/operations.js';
import type { SpecNode } from '../document/spec-node.js';
import { keywordIn, propertiesOf } from '../schema/layers.js';
import type { Comparer } from './comparer.js';
import {
  both,
  byRole,
  comparePresence,
  type Flow,
  type Mismatch,
  type Pair,
  type Part,
  pairByKey,
  wordsFor,
} from './difference.js';
import { formatsOf } from './limits.js';
import { fieldSchemas, itemSchemas } from './members.js';
import { compareParameter, compareStyles, parameterOf } from './parameters.js';
import { unresolved } from './schemas.js';
import { effectiveLayers, isProse, saysNothing, shapesOf } from './shapes.js';

/** `operations` are Operation Objects. */
export function compareBodies(operations: Pair<SpecNode>, flow: Flow, comparer: Comparer): void {
  const entries = both(operations, (operation) => operation.get('requestBody'));
  const part: Part = { section: 'body', name: 'the request body', flow, near: operations };
  if (isUnresolved(entries, part, comparer)) return;
  const members = both(entries, (node) => {
    const required = node.resolve().get('required');
    return node.exists ? { node, required: required.value === true ? required : undefined } : undefined;
  });
  comparer.report(part, comparePresence(members, flow));
  if (members.before && members.after) compareContent(entries, part, comparer);
}

/** Whether a reference that leads nowhere hides either side. That is reported, unless both have the same one. */
function isUnresolved(entries: Pair<SpecNode | undefined>, part: Part, comparer: Comparer): boolean {
  const broken = both(entries, (entry) => (entry?.exists && !entry.resolve().exists ? entry : undefined));
  if (broken.before?.get('$ref').value !== broken.after?.get('$ref').value) comparer.report(part, [unresolved(broken)]);
  return Boolean(broken.before || broken.after);
}

/** `operations` are Operation Objects, and `flow` is that of the responses. */
export function compareResponses(operations: Pair<SpecNode>, flow: Flow, comparer: Comparer): void {
  const responses = both(operations, (operation) => namedEntries(operation.get('responses')));
  for (const before of responses.before) {
    const heirs = heirsOf(before, responses);
    for (const after of heirs.length > 0 ? heirs : [operations.after.get('responses', before.key)]) {
      compareResponse({ before, after }, flow, comparer);
    }
  }
}

/** `entries` are of a Responses Object. Either may not exist. */
export function compareResponse(entries: Pair<SpecNode>, flow: Flow, comparer: Comparer): void {
  const { before, after } = entries;
  const status = /^\d+$/.test(after.key) ? after.key : before.key;
  const part: Part = { section: 'responses', name: `the ${status} response`, flow, near: entries };
  if (!before.exists || isUnresolved(entries, part, comparer)) return;
  if (after.exists) {
    compareHeaders(entries, part, comparer);
    compareContent(entries, part, comparer);
    return;
  }
  comparer.report(part, [
    {
      kind: 'response-removed',
      verdict: isSuccess(before) ? 'breaks' : 'harmless',
      topic: 'status',
      nodes: { before, after: undefined },
      change: 'was removed',
      states: { before: 'is declared', after: undefined },
    },
  ]);
}

export const statusOf = ({ key }: SpecNode): string => key.replace('xx', 'XX');

export const isSuccess = ({ key }: SpecNode): boolean => /^[23]/.test(key);

/** The responses that now describe what this one did: itself, its range or the default, and those split from it. */
export function heirsOf(response: SpecNode, { before, after }: Pair<SpecNode[]>): SpecNode[] {
  const status = statusOf(response);
  const choices = [status, `${status[0]}XX`, ...(isSuccess(response) ? [] : ['default'])];
  const [heir] = choices.flatMap((choice) => after.filter((each) => statusOf(each) === choice));
  const isNew = (each: SpecNode) => !before.some((old) => statusOf(old) === statusOf(each));
  const split = status.endsWith('XX') ? after.filter((each) => each.key[0] === status[0] && isNew(each)) : [];
  return heir && (split.length === 0 || statusOf(heir) === status) ? [heir, ...split] : split;
}

/** `holders` are responses, or the encodings of a part. */
function compareHeaders(holders: Pair<SpecNode>, part: Part, comparer: Comparer): void {
  const headers = both(holders, (holder) => {
    const all = holder.resolve().get('headers').children();
    // OpenAPI says to ignore a header of this name.
    return new Map(all.flatMap((each) => (/^content-type$/i.test(each.key) ? [] : [[each.key.toLowerCase(), each]])));
  });
  for (const [header, pair] of pairByKey(headers)) {
    const inner = { ...part, header, name: `the header "${(pair.after ?? pair.before)?.key}" of ${part.name}` };
    if (isUnresolved(pair, inner, comparer)) continue;
    const parameters = both(pair, (header) => header && { ...parameterOf(header, header.key, 'header'), node: header });
    compareParameter(parameters, inner, comparer);
  }
}

function compareContent(holders: Pair<SpecNode>, part: Part, comparer: Comparer): void {
  const content = both(holders, (holder) => holder.resolve().get('content').children());
  const offered = content.after.map(({ key }) => key);
  for (const before of content.before) {
    const type = mediaTypeOf(before.key);
    const heirs = [offered.includes(before.key) ? before.key : (bestRange(type, offered) ?? [])].flat();
    const narrower = offered.filter((key) => bestRange(mediaTypeOf(key), [type]));
    // Naming the type that a response always had takes nothing away.
    if (heirs.length === 0 && part.flow === 'output') heirs.push(...narrower.slice(0, 1));
    const after = content.after.find(({ key }) => key === heirs[0]);
    if (after) compareMediaTypes({ before, after }, part, comparer);
    else {
      comparer.report({ ...part, near: holders }, [
        {
          kind: 'media-type-removed',
          verdict: 'breaks',
          topic: narrower.length > 0 ? 'media-range' : 'media-type',
          nodes: { before, after: undefined },
          change: `no longer has the media type "${before.key}"`,
          states: { before: `has the media type "${before.key}"`, after: undefined },
        },
      ]);
    }
  }
}

function compareMediaTypes(entries: Pair<SpecNode>, outer: Part, comparer: Comparer): void {
  const part = { ...outer, near: entries };
  const mediaTypes = both(entries, (entry) => entry.resolve());
  const type = mediaTypeOf(entries.before.key);
  const schemas = both(mediaTypes, (mediaType) => [mediaType.get('schema')]);
  const { sender, receiver } = byRole(schemas, part.flow);
  if (isJsonType(type) || !isOpaque(sender) || !isOpaque(receiver)) comparer.compare(part, schemas);
  comparer.compare(
    part,
    both(mediaTypes, (mediaType) => [mediaType.get('itemSchema')]),
  );
  if (type === FORM_TYPE || type.startsWith('multipart/')) compareEncodings(mediaTypes, part, comparer);
}

/** Whether a schema says no more than "some bytes", for which there are many spellings. */
function isOpaque(schemas: SpecNode[]): boolean {
  const isPlain = ({ key, value }: SpecNode) =>
    isProse(key) || key === 'contentMediaType' || value === (key === 'type' ? 'string' : 'binary');
  return (
    saysNothing(schemas) || effectiveLayers(schemas).every((layer) => layer.value && layer.children().every(isPlain))
  );
}

/** How each field of a form or a multipart body is written. */
function compareEncodings(mediaTypes: Pair<SpecNode>, outer: Part, comparer: Comparer): void {
  const encodings = both(mediaTypes, (mediaType) => mediaType.get('encoding').children());
  const layers = both(mediaTypes, (mediaType) => effectiveLayers([mediaType.get('schema')]));
  const declared = both(layers, propertiesOf);
  for (const name of new Set([...encodings.before, ...encodings.after].map(({ key }) => key))) {
    const schemas = both(layers, (side) => fieldSchemas(side, { name }));
    const owners = both(mediaTypes, (mediaType) => mediaType.get('encoding', name));
    // A field that only one side has is reported with the schema.
    if (declared.before.has(name) !== declared.after.has(name)) continue;
    const part = { ...outer, name: `the encoding of "${name}" in ${outer.name}`, near: owners };
    comparer.report(part, compareStyles(owners, 'query', byRole(schemas, part.flow).sender, part.flow));
    const types = { before: partTypes(owners.before, schemas.before), after: partTypes(owners.after, schemas.after) };
    comparer.report(part, comparePartTypes(types, owners, part.flow));
    compareHeaders(owners, part, comparer);
  }
}

/** The media types of a part: as its encoding says, or as its schema does, or else OpenAPI's default for its type. */
function partTypes(encoding: SpecNode, schemas: SpecNode[]): string[] {
  const shapes = shapesOf(schemas, true).flatMap((shape) =>
    shape.type === 'array' ? shapesOf(itemSchemas(shape.layers, 0), true) : [shape],
  );
  const defaults = shapes
    .filter(({ type }) => type !== 'null')
    .map((shape) => {
      if (saysNothing(shape.layers)) return '*/*';
      const fallback = formatsOf(shape).has('binary')
        ? '*/*'
        : shape.type === 'object'
          ? 'application/json'
          : 'text/plain';
      return keywordIn(shape.layers, 'contentMediaType')[0]?.string ?? fallback;
    });
  const types = encoding.get('contentType').string?.split(',') ?? defaults;
  return [...new Set(types.map(mediaTypeOf))]
    .map((type) => (type === 'application/octet-stream' ? '*/*' : type))
    .sort();
}

function* comparePartTypes(types: Pair<string[]>, encodings: Pair<SpecNode>, flow: Flow): Generator<Mismatch> {
  const { sender, receiver } = byRole(types, flow);
  if (sender.every((type) => bestRange(type, receiver))) return;
  const nodes = both(encodings, (encoding) => keywordIn([encoding], 'contentType')[0]);
  if (!nodes.before && !nodes.after) return;
  const lists = both(types, (list) => `the content type ${list.join(', ')}`);
  const verdict = byRole(nodes, flow).sender ? 'breaks' : 'risky';
  yield { kind: 'serialization-changed', verdict, topic: 'contentType', nodes, ...wordsFor('content type', lists) };
}
