import { itemsOf } from '../../spec/document/operations.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { isMarked, keywordIn, layerKeys, layersOf, propertiesOf } from '../../spec/schema/layers.js';
import { covers, type Shape, shapesOf } from '../schemas/shapes.js';
import { both, byRole, type Flow, type Pair } from './change.js';
import { compareConstraints } from './constraints.js';
import { matchShape, nameOf } from './match-shape.js';
import { comparePresence, type Member, pairByKey } from './members.js';
import type { Scope } from './scope.js';

/** Compares schemas by what they allow, not by how they are written. Each pair is compared once, which ends cycles. */
export class SchemaComparer {
  private readonly keyOf = layerKeys();
  private readonly seen = new Set<string>();
  private readonly pending: [Pair<SpecNode[]>, Scope][] = [];

  /** Each side is a list of schemas that all hold. */
  compare(schemas: Pair<SpecNode[]>, scope: Scope): void {
    this.pending.push([schemas, scope]);
    // A queue, since a chain of references may be longer than the stack is deep.
    for (const [next, nextScope] of this.pending) this.compareLayers(both(next, layersOf), nextScope);
    this.pending.length = 0;
  }

  private compareLayers(layers: Pair<SpecNode[]>, scope: Scope): void {
    const key = `${scope.flow} ${this.keyOf(layers.before)} ${this.keyOf(layers.after)}`;
    const anchor = layers.after[0] ?? layers.before[0];
    if (this.seen.has(key) || !anchor) return;
    this.seen.add(key);
    if ([...layers.before, ...layers.after].some(leadsNowhere)) return;

    this.compareDiscriminators(layers, scope);
    const shapes = both(layers, shapesOf);
    const { sender, receiver } = byRole(shapes, scope.flow);
    const refused = new Set<string>();
    for (const sent of sender) {
      const candidates = receiver.filter(({ type }) => covers(type, sent.type));
      const match = matchShape(sent, candidates);
      if (candidates.length === 0) {
        const { before, after } = both(shapes, describeTypes);
        scope.report(
          'type-changed',
          keywordIn(layers.after, 'type')[0] ?? anchor,
          `changed from ${before} to ${after}`,
        );
      } else if (!match) reportAlternative(sent, anchor, scope);
      else {
        const pair = scope.flow === 'input' ? { before: sent, after: match } : { before: match, after: sent };
        for (const value of refusedValues(sent, candidates)) refused.add(value);
        if (!sent.values || !match.values) compareConstraints(pair, scope);
        if (sent.type === 'array') this.compareItems(pair, scope);
        if (sent.type === 'object') this.compareFields(pair, scope);
      }
    }
    if (refused.size > 0) reportValues([...refused], listIn(layers.after) ?? listIn(layers.before) ?? anchor, scope);
  }

  /** A mapping also leads to subtypes that extend the schema, which nothing else here would reach. */
  private compareDiscriminators(layers: Pair<SpecNode[]>, scope: Scope): void {
    const { before, after } = both(layers, (side) => keywordIn(side, 'discriminator')[0]);
    if (!before || !after) return;
    const names = both({ before, after }, (discriminator) => discriminator.get('propertyName'));
    if (names.before.string && names.after.string && names.before.string !== names.after.string) {
      scope.report(
        'type-changed',
        names.after,
        `is now told apart by "${names.after.string}", not "${names.before.string}"`,
      );
    }
    const { sender, receiver } = byRole(
      both({ before, after }, (discriminator) => discriminator.get('mapping')),
      scope.flow,
    );
    for (const { key } of sender.children()) {
      const targets = both({ before, after }, (discriminator) => subtypeFor(key, discriminator));
      if (targets.before && targets.after)
        this.pending.push([{ before: [targets.before], after: [targets.after] }, scope]);
      else if (receiver.exists && !receiver.get(key).exists) reportValues([JSON.stringify(key)], after, scope);
    }
  }

  private compareItems(shapes: Pair<Shape>, scope: Scope): void {
    this.pending.push([both(shapes, ({ layers }) => keywordIn(layers, 'items')), scope.field('[]')]);
    this.compareEntries(shapes, 'prefixItems', scope);
  }

  private compareFields(shapes: Pair<Shape>, scope: Scope): void {
    const others = both(shapes, ({ layers }) => [
      ...keywordIn(layers, 'additionalProperties'),
      ...keywordIn(layers, 'unevaluatedProperties'),
    ]);
    const closure = both(others, (side) => side.find(({ value }) => value === false));
    for (const [name, { before, after }] of pairByKey(both(shapes, (shape) => fieldsOf(shape, scope.flow)))) {
      comparePresence({ before, after }, scope.field(name), closure.after !== undefined);
      if (before && after) this.pending.push([{ before: before.schemas, after: after.schemas }, scope.field(name)]);
    }
    if (scope.flow === 'input' && closure.after && !closure.before) {
      scope.report('constraint-changed', closure.after, 'no longer accepts other fields');
    }
    if (!closure.before && !closure.after) this.pending.push([others, scope.field('*')]);
    this.compareEntries(shapes, 'patternProperties', scope);
  }

  private compareEntries(shapes: Pair<Shape>, keyword: string, scope: Scope): void {
    const entries = both(shapes, ({ layers }) => keywordIn(layers, keyword).flatMap((holder) => holder.children()));
    for (const key of new Set([...entries.before, ...entries.after].map((entry) => entry.key))) {
      this.pending.push([both(entries, (side) => side.filter((entry) => entry.key === key)), scope.field(key)]);
    }
  }
}

const leadsNowhere = (layer: SpecNode) => layer.get('$ref').exists && !layer.follow().exists;

function subtypeFor(value: string, discriminator: SpecNode): SpecNode | undefined {
  const target = discriminator.get('mapping', value).string ?? value;
  const named = discriminator.root.get('components', 'schemas', target);
  return named.exists ? named : discriminator.lookUp(target);
}

const listIn = (layers: SpecNode[]) => keywordIn(layers, 'enum')[0] ?? keywordIn(layers, 'const')[0];

const describeTypes = (shapes: Shape[]) =>
  [...new Set(shapes.map(({ type }) => (type === 'any' ? 'any type' : type)))].join(' or ') || 'nothing';

/** The fields that travel in this direction: clients do not send a read-only one, nor receive a write-only one. */
function fieldsOf({ layers }: Shape, flow: Flow): Map<string, Member & { schemas: SpecNode[] }> {
  const required = new Map(
    keywordIn(layers, 'required')
      .flatMap(itemsOf)
      .flatMap((item) => (item.string === undefined ? [] : [[item.string, item]])),
  );
  const properties = propertiesOf(layers);
  const fields = new Map<string, Member & { schemas: SpecNode[] }>();
  for (const name of new Set([...properties.keys(), ...required.keys()])) {
    const schemas = properties.get(name) ?? [];
    const node = schemas[0] ?? required.get(name);
    if (!node || isMarked(layersOf(schemas), flow === 'input' ? 'readOnly' : 'writeOnly')) continue;
    fields.set(name, { node, schemas, required: required.get(name) });
  }
  return fields;
}

const ANY_VALUE = '*';

function refusedValues({ values, type }: Shape, candidates: Shape[]): string[] {
  if (candidates.some((candidate) => !candidate.values)) return [];
  const accepted = new Set(candidates.flatMap((candidate) => candidate.values));
  return (values ?? (type === 'boolean' ? ['true', 'false'] : [ANY_VALUE])).filter((value) => !accepted.has(value));
}

function reportValues(values: string[], node: SpecNode, scope: Scope): void {
  const listed = values.slice(0, 10).join(', ') + (values.length > 10 ? ` and ${values.length - 10} more` : '');
  const [narrowed, widened] = values.includes(ANY_VALUE)
    ? ['is now limited to listed values', 'is no longer limited to listed values']
    : [`no longer accepts ${listed}`, `may now be ${listed}`];
  scope.report('enum-changed', node, scope.flow === 'input' ? narrowed : widened);
}

function reportAlternative(sent: Shape, anchor: SpecNode, scope: Scope): void {
  const name = nameOf(sent);
  const form = name === undefined ? 'one of its forms' : `"${name}"`;
  const predicate =
    scope.flow === 'input' ? `no longer accepts ${form}` : `may now be ${name === undefined ? 'of a new form' : form}`;
  scope.report('type-changed', sent.branch ?? anchor, predicate);
}
