import { isContainer, isRecord } from '../../util/record.js';
import { itemsOf } from '../document/operations.js';
import type { SpecNode } from '../document/spec-node.js';
import type { MergeContext } from '../merge/context.js';
import type { Removals } from './removals.js';
import type { Survey } from './survey.js';

/** A schema that applies to a value, or a property that such a schema declares. */
interface Layer {
  node: SpecNode;
  /** Whether it goes, or is reached through something that goes. */
  omitted: boolean;
}

type Choose = (alternatives: SpecNode[], holder: SpecNode) => SpecNode[];

const NONE: Choose = () => [];
const ALL: Choose = (alternatives) => alternatives;
const NOTES = new Set(['title', 'description']);

/** Removes what else names an omitted property: its `required` entries, its encoding and its values in examples. */
export class PropertyTraces {
  constructor(
    private readonly survey: Survey,
    private readonly removals: Removals,
    private readonly context: MergeContext,
  ) {}

  remove(): void {
    const kept = (node: SpecNode) => !this.removals.around(node);
    const schemas = this.survey.ofType('Schema').filter(kept);
    for (const schema of schemas) {
      const names = this.omittedNames(schema);
      if (names.size > 0) this.removeMentions(schema, names, true, new Set());
    }
    for (const schema of schemas) {
      for (const holder of [schema, ...itemsOf(schema.get('allOf'))]) {
        const lists = ['examples', 'x-examples', 'enum'].flatMap((key) => holder.get(key).children());
        const wrapped = holder
          .get('x-examples')
          .children()
          .map((example) => example.get('value'));
        const values = ['example', 'default', 'const'].map((key) => holder.get(key));
        for (const value of [...values, ...lists, ...wrapped]) this.prune(value, [schema]);
      }
    }
    const holders = (['MediaType', 'Parameter', 'Header'] as const).flatMap((type) => this.survey.ofType(type));
    for (const holder of holders.filter(kept)) this.pruneExamplesOf(holder);
  }

  private pruneExamplesOf(holder: SpecNode): void {
    const [schema, itemSchema] = [holder.get('schema'), holder.get('itemSchema')];
    const schemas = [
      schema,
      itemSchema,
      ...holder
        .get('content')
        .children()
        .map((media) => media.get('schema')),
    ];
    const examples = holder
      .get('examples')
      .children()
      .map((example) => example.resolve());
    const values = examples.flatMap((example) =>
      ['value', 'dataValue', 'serializedValue'].map((key) => example.get(key)),
    );
    for (const value of [holder.get('example'), ...values]) {
      this.prune(value, schemas);
      if (itemSchema.exists) for (const item of itemsOf(value)) this.prune(item, [itemSchema]);
    }
    const encodings = holder.get('encoding').children();
    const names = encodings.length > 0 ? this.omittedNames(schema) : undefined;
    for (const encoding of encodings) if (names?.has(encoding.key)) this.removals.add(encoding);
  }

  /** The schemas that apply along with these: through `$ref`, `allOf`, and the alternatives that are chosen. */
  private layersOf(schemas: SpecNode[], choose: Choose): Layer[] {
    const layers: Layer[] = [];
    const seen = new Set<unknown>();
    const add = (node: SpecNode, omitted: boolean) => {
      if (!isRecord(node.value) || seen.has(node.value)) return;
      seen.add(node.value);
      layers.push({ node, omitted });
      const dynamic = node.get('$dynamicRef').string;
      const target = dynamic === undefined ? node.follow() : node.lookUp(dynamic);
      if (target) add(target, omitted);
      const listed = [...itemsOf(node.get('oneOf')), ...itemsOf(node.get('anyOf'))];
      const subtypes = listed.length === 0 && node.get('discriminator').exists ? this.survey.subtypesOf(node) : [];
      const conditional =
        choose === NONE ? [] : [node.get('then'), node.get('else'), ...node.get('dependentSchemas').children()];
      for (const member of [...itemsOf(node.get('allOf')), ...choose([...listed, ...subtypes], node), ...conditional]) {
        add(member, omitted || this.removals.has(member));
      }
    };
    for (const schema of schemas) add(schema, false);
    return layers;
  }

  private propertiesOf(layers: Layer[]): Layer[] {
    return layers.flatMap(({ node, omitted }) =>
      node
        .get('properties')
        .children()
        .map((property) => ({ node: property, omitted: omitted || this.removals.has(property) })),
    );
  }

  /** The properties that a schema loses: its own, and those that all its alternatives lose. */
  private omittedNames(schema: SpecNode): Set<string> {
    const all = this.propertiesOf(this.layersOf([schema], ALL));
    if (!all.some(({ omitted }) => omitted)) return new Set();
    const kept = new Set(all.filter(({ omitted }) => !omitted).map(({ node }) => node.key));
    const own = this.propertiesOf(this.layersOf([schema], NONE)).filter(({ node }) => this.removals.has(node));
    return new Set([...own, ...all.filter(({ node }) => !kept.has(node.key))].map(({ node }) => node.key));
  }

  /** A schema that is written `inline` is part of the one that loses the names. Any other may serve elsewhere too. */
  private removeMentions(schema: SpecNode, omitted: Set<string>, inline: boolean, seen: Set<unknown>): void {
    const { removals, context } = this;
    if (!isRecord(schema.value) || seen.has(schema.value) || removals.has(schema)) return;
    seen.add(schema.value);
    const names = new Set(omitted);
    for (const { node, omitted: goes } of inline ? [] : this.propertiesOf(this.layersOf([schema], NONE))) {
      if (goes || !names.delete(node.key)) continue;
      const message = `"${node.key}" stays, since this schema declares it, though a schema that builds on this one omits it.`;
      context.report('incomplete-merge', node, message, { hint: 'Mark it here, if it is to go.', harmless: true });
    }
    const dependents = schema.get('dependentRequired').children();
    const keyed = [...schema.get('properties').children(), ...schema.get('dependentSchemas').children(), ...dependents];
    for (const entry of keyed) if (names.has(entry.key)) removals.add(entry);
    for (const list of [schema.get('required'), ...dependents]) {
      for (const item of itemsOf(list)) if (names.has(String(item.value))) removals.add(item);
      if (removals.empties(list)) removals.add(list);
    }
    for (const test of this.testsOf(schema, names)) {
      const message = `This depends on "${test.string ?? test.key}", which is omitted, and would mean something else without it.`;
      context.report('incomplete-merge', test, message, {
        hint: 'Move the condition into a marked member of allOf, or keep the property.',
      });
    }

    this.removeMentions(schema.follow(), names, false, seen);
    for (const member of itemsOf(schema.get('allOf'))) this.removeMentions(member, names, inline, seen);
    if (!inline) return;
    for (const key of ['then', 'else']) this.removeMentions(schema.get(key), names, true, seen);
    for (const branch of [...itemsOf(schema.get('oneOf')), ...itemsOf(schema.get('anyOf'))]) {
      this.removeMentions(branch, names, true, seen);
      // With its `required` gone, a branch that said no more would match every value.
      const isBare = branch.children().every((field) => removals.has(field) || NOTES.has(field.key));
      if (isBare && removals.has(branch.get('required'))) removals.add(branch);
    }
  }

  /** Where a schema decides something by one of the properties. */
  private testsOf(schema: SpecNode, names: Set<string>): SpecNode[] {
    const conditions = this.layersOf([schema.get('if'), schema.get('not')], ALL).map(({ node }) => node);
    const values = [
      schema.get('discriminator', 'propertyName'),
      ...conditions.flatMap((node) => itemsOf(node.get('required'))),
    ];
    const keys = conditions.flatMap((node) => node.get('properties').children());
    return [
      ...values.filter(({ string }) => string !== undefined && names.has(string)),
      ...keys.filter(({ key }) => names.has(key)),
    ];
  }

  private prune(value: SpecNode, schemas: SpecNode[]): void {
    if (value.string !== undefined) this.pruneText(value, value.string, schemas);
    if (!isContainer(value.value) || schemas.length === 0) return;
    const all = this.layersOf(schemas, ALL);
    const under = (...path: string[]) => all.map(({ node }) => node.get(...path)).filter(({ exists }) => exists);
    if (Array.isArray(value.value)) {
      const items = [...under('items'), ...under('contains'), ...under('unevaluatedItems')];
      for (const item of value.children()) this.prune(item, [...under('prefixItems', item.key), ...items]);
      return;
    }
    const fitting = this.propertiesOf(
      this.layersOf(schemas, (options, holder) => this.bestFits(options, holder, value)),
    );
    const possible = this.propertiesOf(all);
    for (const entry of value.children()) {
      const named = (properties: Layer[]) => properties.filter(({ node }) => node.key === entry.key);
      const declared = named(fitting).length > 0 ? named(fitting) : named(possible);
      if (declared.some(({ omitted }) => omitted)) this.removals.add(entry);
      else if (declared.length > 0)
        this.prune(
          entry,
          declared.map(({ node }) => node),
        );
      else {
        const patterns = under('patternProperties')
          .flatMap((map) => map.children())
          .filter(({ key }) => matches(key, entry.key));
        if (patterns.some((pattern) => this.removals.has(pattern))) this.removals.add(entry);
        else this.prune(entry, [...patterns, ...under('additionalProperties'), ...under('unevaluatedProperties')]);
      }
    }
  }

  /** The alternatives of which an object is most likely an example. One name may be public in one and not in another. */
  private bestFits(alternatives: SpecNode[], holder: SpecNode, example: SpecNode): SpecNode[] {
    const kind = example.get(holder.get('discriminator', 'propertyName').string ?? '').string;
    const selected = kind === undefined ? undefined : (holder.get('discriminator', 'mapping', kind).string ?? kind);
    const scores = alternatives.map((alternative) => {
      if (alternative.resolve().key === selected?.split('/').at(-1)) return Number.POSITIVE_INFINITY;
      const shown = this.propertiesOf(this.layersOf([alternative], NONE)).filter(
        ({ node }) => example.get(node.key).exists,
      );
      const isRuledOut = shown.some(({ node }) => {
        const [fixed, listed] = [node.resolve().get('const'), node.resolve().get('enum').value];
        const allowed = fixed.exists ? [fixed.value] : listed;
        const given = example.get(node.key).value;
        return Array.isArray(allowed) && !isContainer(given) && !allowed.includes(given);
      });
      return isRuledOut ? -1 : new Set(shown.map(({ node }) => node.key)).size;
    });
    return alternatives.filter((_, index) => scores[index] === Math.max(...scores));
  }

  /** An example of an object may be written as JSON, XML or form text, from which one field cannot safely be cut. */
  private pruneText(example: SpecNode, text: string, schemas: SpecNode[]): void {
    const words = new Set(text.split(/[^\p{L}\p{N}_$@-]+/u));
    const pending = new Map(schemas.map((schema) => [schema.value, schema]));
    for (const schema of pending.values()) {
      const layers = this.layersOf([schema], ALL);
      const properties = this.propertiesOf(layers);
      const shown = properties.find(({ node, omitted }) => omitted && words.has(node.key));
      if (shown) {
        this.removals.add(example);
        const message = `This example is text that shows the omitted "${shown.node.key}", so it is left out whole.`;
        this.context.report('incomplete-merge', example, message, {
          hint: 'Write the example as data.',
          harmless: true,
        });
        return;
      }
      const inner = layers.flatMap(({ node }) =>
        ['items', 'additionalProperties', 'contentSchema'].map((key) => node.get(key)),
      );
      for (const node of [...properties.map((property) => property.node), ...inner]) {
        if (isRecord(node.value) && !pending.has(node.value)) pending.set(node.value, node);
      }
    }
  }
}

function matches(pattern: string, name: string): boolean {
  try {
    return new RegExp(pattern, 'u').test(name);
  } catch {
    return false;
  }
}
