import { defineRule } from '../src/lint/define-rule.js';
import type { SpecNode } from '../src/spec/document/spec-node.js';
import { type Field, fieldsOf, keywordOf } from '../src/spec/schema/fields.js';
import { layersOf } from '../src/spec/schema/layers.js';
import { bestRange, mediaTypeOf } from '../src/util/media-type.js';
import { documentedRoutes, nameOfRoute, requireSchemasOption } from './shared/routes.js';

export default defineRule({
  id: 'route-body',
  description: "With --routes, a route's body has the media types and required fields of its operation's.",
  hint: "Change the route's body schema or the operation's requestBody, so that they agree.",
  options: { requireSchemas: requireSchemasOption },
  create({ drift, options, report }) {
    for (const route of documentedRoutes(drift)) {
      const entry = route.operation.node.get('requestBody');
      const ours = route.described.get('requestBody');
      const name = `The route ${nameOfRoute(route)}`;
      if (ours.exists && !entry.exists) report(entry, `${name} takes a body, which the spec does not have.`);
      if (!ours.exists && entry.exists && options.requireSchemas) report(entry, `${name} has no schema for the body.`);
      if (!ours.exists || !entry.resolve().exists) continue;
      for (const difference of bodyDifferences(ours, entry.resolve())) report(entry, `${name} ${difference}.`);
    }
  },
});

function* bodyDifferences(ours: SpecNode, theirs: SpecNode): Generator<string> {
  const isRequired = ours.get('required').value;
  // Authors leave `required` out far more often than they mean a body to be optional.
  if (theirs.get('required').value === !isRequired) {
    yield isRequired ? 'requires a body, which is optional in the spec' : 'needs no body, but the spec requires one';
  }
  const [ourTypes = [], theirTypes = []] = [ours, theirs].map((body) =>
    body
      .get('content')
      .children()
      .map(({ key }) => key),
  );
  for (const type of ourTypes) {
    const isCovered =
      bestRange(mediaTypeOf(type), theirTypes) || theirTypes.some((their) => bestRange(mediaTypeOf(their), [type]));
    if (!isCovered) yield `accepts ${type}, which the spec does not have`;
  }
  for (const type of theirTypes) {
    const range = bestRange(mediaTypeOf(type), ourTypes) ?? ourTypes.find((own) => bestRange(mediaTypeOf(own), [type]));
    if (range === undefined) yield `does not accept ${type}`;
    else {
      const their = theirs.get('content', type).resolve().get('schema');
      yield* fieldDifferences([ours.get('content', range, 'schema')], [their], '', []);
    }
  }
}

/** A field with a default, or that only responses have, need not be sent whatever `required` says. */
function mustBeSent(field: Field | undefined): boolean {
  if (!field?.requiredAt) return false;
  return keywordOf(field.schemas, 'default') === undefined && keywordOf(field.schemas, 'readOnly') !== true;
}

/** Each pair of schemas is compared once, at the first path that leads to it. `compared` ends the cycles. */
function* fieldDifferences(
  ours: SpecNode[],
  theirs: SpecNode[],
  prefix: string,
  compared: unknown[][],
): Generator<string> {
  const [ourLayers, theirLayers] = [layersOf(ours), layersOf(theirs)];
  if (theirLayers.some((layer) => layer.get('$ref').exists && !layer.follow().exists)) return;
  const pair = [...ourLayers, ...theirLayers].filter((layer) => !layer.get('$ref').exists).map(({ value }) => value);
  if (compared.some((other) => other.length === pair.length && other.every((value, at) => value === pair[at]))) return;
  compared.push(pair);

  const [ourFields, theirFields] = [fieldsOf(ours), fieldsOf(theirs)];
  for (const name of new Set([...theirFields.keys(), ...ourFields.keys()])) {
    const [own, their] = [ourFields.get(name), theirFields.get(name)];
    const field = `the body field "${prefix}${name}"`;
    if (mustBeSent(own) && !mustBeSent(their))
      yield `requires ${field}, which the spec does not ${their ? 'require' : 'have'}`;
    if (mustBeSent(their) && !mustBeSent(own)) yield `does not require ${field}, but the spec does`;
    if (own && their) yield* fieldDifferences(schemasOf(own), schemasOf(their), `${prefix}${name}.`, compared);
  }
  const [ourItems = [], theirItems = []] = [ourLayers, theirLayers].map(itemSchemas);
  if (ourItems.length > 0 && theirItems.length > 0) {
    yield* fieldDifferences(ourItems, theirItems, `${prefix.slice(0, -1)}[].`, compared);
  }
}

/** A field's only alternative is its schema: the other branch is most often `null`. */
const schemasOf = ({ schemas, alternatives }: Field) =>
  alternatives.length === 1 ? [...schemas, ...alternatives] : schemas;

const itemSchemas = (layers: SpecNode[]) => layers.map((layer) => layer.get('items')).filter(({ exists }) => exists);
