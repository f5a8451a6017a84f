import { defineRule } from '../src/lint/define-rule.js';
import type { PairedRoute } from '../src/lint/drift/pair-routes.js';
import type { Operation } from '../src/spec/document/operations.js';
import type { SpecNode } from '../src/spec/document/spec-node.js';
import { typesOf } from '../src/spec/schema/fields.js';
import { type SentParameter, sentParameters } from '../src/spec/schema/sent-parameters.js';
import { documentedRoutes, nameOfRoute, requireSchemasOption } from './shared/routes.js';

const PARTS = { path: 'params', query: 'query', header: 'headers' } as const;

type Difference = [at: SpecNode, message: string];

export default defineRule({
  id: 'route-parameters',
  description: "With --routes, a route's parameters have the names, types and requiredness of its operation's.",
  hint: "Change the route's template or schemas, or the operation's parameters, so that they agree.",
  options: { requireSchemas: requireSchemasOption },
  create({ drift, options, report }) {
    const routes = documentedRoutes(drift);
    const spellings = new Set(drift?.routes.map(({ template }) => plain(template)));
    for (const route of routes) {
      const differences = [
        ...pathDifferences(route, route.operation, spellings),
        ...(['query', 'header'] as const)
          .filter((place) => options.requireSchemas || route.declares.includes(PARTS[place]))
          .flatMap((place) => namedDifferences(route, route.operation, place)),
      ];
      for (const [at, message] of differences) report(at, message);
    }
  },
});

const plain = (template: string) => template.replace('+}', '}');

const namesIn = (path: string) => Array.from(path.matchAll(/\{([^{}]+?)\+?\}/g), ([, name]) => name as string);

/** A parameter that several operations share by reference is reported where this one refers to it. */
function entryOf({ parameter }: SentParameter): SpecNode {
  let entry = parameter;
  while (entry.via) entry = entry.via;
  return entry;
}

/** Path parameters pair up by position. `spellings` are the templates of all routes. */
function pathDifferences(route: PairedRoute, operation: Operation, spellings: Set<string>): Difference[] {
  const theirNames = namesIn(operation.path);
  const ours = sentParameters(route.described.get('parameters').children(), 'path');
  const theirs = sentParameters(operation.parameters, 'path');
  // A spec has one spelling for a path, even where its routes have several.
  let position = 0;
  const respelt = route.template.replace(/\{[^{}]+\}/g, () => `{${theirNames[position++]}}`);
  const isAnotherRoutes = spellings.has(respelt);

  return ours.flatMap((own, index): Difference[] => {
    const name = theirNames[index];
    const their = theirs.find((parameter) => parameter.name === name);
    const at = their ? entryOf(their) : operation.node;
    if (name !== own.name && !isAnotherRoutes) {
      return [[at, `The path parameter {${name}} is {${own.name}} in the route ${nameOfRoute(route)}.`]];
    }
    const clash = their && route.declares.includes(PARTS.path) && typeClash(own, their, route);
    return clash ? [[at, `The path parameter "${name}" ${clash}.`]] : [];
  });
}

function namedDifferences(route: PairedRoute, operation: Operation, place: 'query' | 'header'): Difference[] {
  const byName = (parameters: SpecNode[]) =>
    new Map(
      sentParameters(parameters, place).map((each) => [place === 'header' ? each.name.toLowerCase() : each.name, each]),
    );
  const ours = byName(route.described.get('parameters').children());
  const theirs = byName(operation.parameters);
  const differences: Difference[] = [];
  for (const [key, their] of theirs) {
    const fault = faultOf(ours.get(key), their, route);
    if (fault) differences.push([entryOf(their), `The ${place} parameter "${their.name}" ${fault}.`]);
  }
  // One behind a broken reference may be the one that is missing.
  if (operation.parameters.some(({ exists }) => !exists)) return differences;
  for (const [key, { name, isRequired }] of ours) {
    if (theirs.has(key)) continue;
    const takes = `${isRequired ? 'requires' : 'takes'} the ${place} parameter "${name}"`;
    differences.push([operation.node, `The route ${nameOfRoute(route)} ${takes}, which the spec does not have.`]);
  }
  return differences;
}

function faultOf(own: SentParameter | undefined, their: SentParameter, route: PairedRoute): string | undefined {
  if (!own) return `is not in the schema of the route ${nameOfRoute(route)}`;
  if (own.isRequired === their.isRequired) return typeClash(own, their, route);
  const [inSpec, inRoute] = their.isRequired ? ['required', 'optional'] : ['optional', 'required'];
  return `is ${inSpec} in the spec, but ${inRoute} in the route ${nameOfRoute(route)}`;
}

/** Only where both give types, and have none in common. */
function typeClash(own: SentParameter, their: SentParameter, route: PairedRoute): string | undefined {
  const [ours = [], theirs = []] = [own, their].map(({ schemas: [schema] }) => (schema ? [...typesOf(schema)] : []));
  const widen = (type: string) => (type === 'integer' ? 'number' : type);
  if (ours.length === 0 || theirs.length === 0 || ours.some((type) => theirs.map(widen).includes(widen(type))))
    return undefined;
  return `has the type ${theirs.join(' or ')} in the spec, but ${ours.join(' or ')} in the route ${nameOfRoute(route)}`;
}
