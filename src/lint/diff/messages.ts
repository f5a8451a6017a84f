import { namedEntries, type Operation, parameterIdentity } from '../../spec/document/operations.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { layersOf } from '../../spec/schema/layers.js';
import { shapesOf } from '../schemas/shapes.js';
import { both, type Pair } from './change.js';
import { comparePresence, memberOf, pairByKey } from './members.js';
import type { SchemaComparer } from './schemas.js';
import type { Scope } from './scope.js';

export function compareRequest(operations: Pair<Operation>, scope: Scope, schemas: SchemaComparer): void {
  for (const [key, { before, after }] of pairByKey(both(operations, parametersOf))) {
    const either = (after ?? before) as SpecNode;
    const inner = scope.part(`the ${either.get('in').string} parameter "${either.get('name').string}"`);
    // A path parameter is there whether or not the spec declares it.
    if (!key.startsWith('path ')) comparePresence({ before: memberOf(before), after: memberOf(after) }, inner);
    if (before && after) compareParameter({ before, after }, inner, schemas);
  }
  const bodies = both(operations, ({ node }) => node.get('requestBody'));
  const inner = scope.part('the request body');
  comparePresence(both(bodies, memberOf), inner);
  if (bodies.before.exists && bodies.after.exists) compareContent(bodies, inner, schemas);
}

export function compareResponses(operations: Pair<Operation>, scope: Scope, schemas: SchemaComparer): void {
  const responses = both(operations, ({ node }) => namedEntries(node.get('responses')));
  for (const before of responses.before) {
    const inner = scope.part(`the ${before.key} response`, scope.flow === 'input' ? 'output' : 'input');
    const isSuccess = /^[23]/.test(before.key);
    const heirs = heirsOf(before.key, isSuccess, responses);
    if (heirs.length === 0 && isSuccess) inner.report('response-removed', before, 'was removed');
    for (const after of heirs) {
      for (const header of pairByKey(both({ before, after }, headersOf))) {
        const [, { before: was, after: is }] = header;
        const headerScope = inner.part(`the header "${(is ?? was)?.key}"`);
        comparePresence({ before: memberOf(was), after: memberOf(is) }, headerScope);
        if (was && is) compareParameter({ before: was.resolve(), after: is.resolve() }, headerScope, schemas);
      }
      compareContent({ before, after }, inner, schemas);
    }
  }
}

/** The responses that now describe what `status` did: itself, its range, the default, or codes split from it. */
function heirsOf(status: string, isSuccess: boolean, { before, after }: Pair<SpecNode[]>): SpecNode[] {
  const same = after.filter(({ key }) => key === status);
  if (status.endsWith('XX')) {
    return [...same, ...after.filter(({ key }) => key[0] === status[0] && !before.some((old) => old.key === key))];
  }
  const choices = [status, `${status[0]}XX`, ...(isSuccess ? [] : ['default'])];
  return choices.flatMap((choice) => after.filter(({ key }) => key === choice)).slice(0, 1);
}

const headersOf = (response: SpecNode) =>
  new Map(
    response
      .resolve()
      .get('headers')
      .children()
      .map((header) => [header.key.toLowerCase(), header]),
  );

/** A path parameter is known by its position, since its name never leaves the spec. */
function parametersOf({ parameters, path }: Operation): Map<string, SpecNode> {
  const names = [...path.matchAll(/\{([^}]*?)\+?\}/g)].map(([, name]) => name);
  const identify = (parameter: SpecNode) =>
    parameter.get('in').value === 'path'
      ? `path ${names.indexOf(parameter.get('name').string?.replace(/\+$/, ''))}`
      : parameterIdentity(parameter);
  return new Map(
    parameters
      .filter((each) => each.get('in').string && each.get('name').string)
      .map((parameter) => [identify(parameter), parameter]),
  );
}

function compareParameter(parameters: Pair<SpecNode>, scope: Scope, schemas: SchemaComparer): void {
  const schemaOf = (parameter: SpecNode) =>
    (parameter.get('content').children()[0]?.resolve() ?? parameter).get('schema');
  const isCompound = shapesOf(layersOf([schemaOf(parameters.before)])).some(
    ({ type }) => type === 'array' || type === 'object',
  );
  const { before, after } = both(parameters, (parameter) => serializationOf(parameter, isCompound));
  if (before !== after)
    scope.report('serialization-changed', parameters.after, `is now written as ${after}, not as ${before}`);
  schemas.compare(
    both(parameters, (parameter) => [schemaOf(parameter)]),
    scope,
  );
}

function serializationOf(parameter: SpecNode, isCompound: boolean): string {
  const mediaType = parameter.get('content').children()[0]?.key;
  const place = parameter.get('in').value;
  const style = parameter.get('style').string ?? (place === 'query' || place === 'cookie' ? 'form' : 'simple');
  const explode = parameter.get('explode').value ?? (style === 'form' || style === 'cookie');
  return mediaType ?? `style ${style}${isCompound ? ` with explode ${explode}` : ''}`;
}

function compareContent(holders: Pair<SpecNode>, scope: Scope, schemas: SchemaComparer): void {
  if (!holders.after.resolve().exists) return;
  const content = both(holders, (holder) => holder.resolve().get('content').children());
  const essence = ({ key }: SpecNode) => key.replace(/\s*;.*/s, '').toLowerCase();
  for (const before of content.before) {
    const ranges = [essence(before), essence(before).replace(/\/.*/s, '/*'), '*/*'];
    const after =
      content.after.find(({ key }) => key === before.key) ??
      ranges.flatMap((range) => content.after.filter((each) => essence(each) === range))[0] ??
      // Naming the type that a response always had takes nothing away.
      (scope.flow === 'output' && essence(before) === '*/*' ? content.after[0] : undefined);
    if (!after) scope.report('media-type-removed', before, `no longer has the media type "${before.key}"`);
    else {
      for (const keyword of ['schema', 'itemSchema']) {
        schemas.compare(
          both({ before, after }, (mediaType) => [mediaType.resolve().get(keyword)]),
          scope,
        );
      }
    }
  }
}
