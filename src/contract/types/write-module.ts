import { type Content, isContent, type RouteSchemas } from '../../router/validation/route-schemas.js';
import { SpecNode } from '../../spec/document/spec-node.js';
import { claimName, pascalCase } from '../generate/names.js';
import { documentOf, type WrittenOperation } from '../implement/define-operations.js';
import { OperationSchemas } from '../implement/operation-schemas.js';
import type { Definition } from '../spec-first/standalone-schema.js';
import { extractSpec } from './extract-spec.js';
import { type Direction, declaration, SchemaTypes, type Type, union } from './schema-types.js';
import { block, comment, expression, propertyName, SPEC_START } from './source-text.js';

const DIRECTIONS = ['response', 'request'] as const;
const PARAMETER_PARTS = ['params', 'query', 'headers', 'cookies'] as const;

/** The source of the module for a merged spec, without its header. */
export function writeModule(root: SpecNode): { source: string; operationCount: number } {
  const { spec, schemaLabels } = extractSpec(root);
  const document = documentOf(spec);
  const converter = new OperationSchemas();
  const operations = Object.entries(spec.operations).map(([id, written]) => {
    const schemas = converter.of(new SpecNode(written.messages(), id, document));
    // Reading a response's schema converts it.
    for (const response of Object.values(schemas.responses ?? {})) Object.values((response as Content).content);
    return { id, written, schemas };
  });
  for (const schema of document.get('components', 'schemas').children()) {
    if (!converter.definitions.request.has(schema.value)) converter.builder('response').refer(schema);
  }

  const named = new NamedTypes(
    converter.definitions,
    schemaLabels,
    operations.map(({ schemas: { responses: _, ...request } }) => request),
  );
  const members = operations.map(({ id, written, schemas }) => operationType(id, written, schemas, named));
  const sections = [
    "import * as openapi from 'routewright/openapi';",
    ...named.declarations(),
    `/** What each operation's handler is given, and what it may answer. */\nexport interface Operations ${block(members)}`,
    `/** For \`routes.implement\`. */
export const operations: {
  readonly [Id in keyof Operations]: openapi.Operation<Operations[Id]>;
${SPEC_START}${expression(spec)});`,
  ];
  return { source: `${sections.join('\n\n')}\n`, operationCount: operations.length };
}

/** The types of the components. One that a handler is given in another form than it returns gets a second, `…Input`. */
class NamedTypes {
  readonly writers: Record<Direction, SchemaTypes>;
  readonly #schemas: Record<Direction, Map<string, SpecNode>>;
  readonly #names = { request: new Map<string, string>(), response: new Map<string, string>() };
  readonly #taken = new Set(['Operations']);
  /** The definitions that a request has under `anyOf` or `oneOf`. */
  readonly #inChoices = new Set<string>();

  constructor(
    definitions: Record<Direction, Map<unknown, Definition>>,
    labels: Map<string, string>,
    requests: object[],
  ) {
    const nodesOf = (direction: Direction) => {
      const $defs = Object.fromEntries([...definitions[direction].values()].map(({ name, schema }) => [name, schema]));
      return new Map(
        new SpecNode({ $defs })
          .get('$defs')
          .children()
          .map((node) => [node.key, node]),
      );
    };
    this.#schemas = { request: nodesOf('request'), response: nodesOf('response') };
    const writerOf = (direction: Direction) =>
      new SchemaTypes(direction, {
        ofDefinition: (name) => this.#names[direction].get(name) as string,
        global: (name) => (this.#taken.has(name) ? `globalThis.${name}` : name),
      });
    this.writers = { request: writerOf('request'), response: writerOf('response') };

    // A name that is written as a type's comes before one that had to be changed into it.
    const labelled = [...labels].map(([name, label]) => [name, typeName(label)] as const);
    const isExact = ([name, wanted]: readonly [string, string]) => name === wanted;
    for (const [name, wanted] of [...labelled.filter(isExact), ...labelled.filter((each) => !isExact(each))]) {
      const claimed = claimName(wanted, this.#taken);
      for (const direction of DIRECTIONS) this.#names[direction].set(name, claimed);
    }
    this.#noteChoices([requests, [...this.#schemas.request.values()].map(({ value }) => value)]);
    for (const name of this.#differing(definitions.request)) {
      this.#names.request.set(name, claimName(`${this.#names.response.get(name)}Input`, this.#taken));
    }
  }

  #noteChoices(schema: unknown, isInChoice = false): void {
    if (typeof schema !== 'object' || schema === null) return;
    for (const [key, child] of Object.entries(schema)) {
      if (key === '$ref' && isInChoice) this.#inChoices.add(String(child).replace('#/$defs/', ''));
      else if (key !== '$defs') this.#noteChoices(child, isInChoice || key === 'anyOf' || key === 'oneOf');
    }
  }

  declarations(): string[] {
    const declared = new Map<string, string>();
    for (const name of this.#names.response.keys()) {
      for (const direction of DIRECTIONS) {
        const schema = this.#schemas[direction].get(name);
        const typeName = this.#names[direction].get(name) as string;
        if (!schema || declared.has(typeName)) continue;
        const type = this.#typeOf(name, direction);
        const note = typeName === this.#names.response.get(name) ? undefined : 'As a request has it.';
        const about = comment([schema.get('description').value, note], schema.get('deprecated').value === true);
        const body =
          type.kind === 'object' ? `interface ${typeName} ${type.text}` : declaration(`type ${typeName} =`, type);
        declared.set(typeName, `${about}export ${body}`);
      }
    }
    return [...declared].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, text]) => text);
  }

  #typeOf(name: string, direction: Direction): Type {
    const place = { owners: [], fillsDefaults: !this.#inChoices.has(name) };
    return this.writers[direction].of(this.#schemas[direction].get(name) as SpecNode, place);
  }

  /** The definitions that travel both ways and differ, or lead to one that does. */
  #differing(requests: Map<unknown, Definition>): Set<string> {
    const shared = [...requests.values()].filter(({ name }) => this.#schemas.response.has(name));
    const differs = (name: string) => this.#typeOf(name, 'request').text !== this.#typeOf(name, 'response').text;
    const differing = new Set(shared.map(({ name }) => name).filter(differs));
    for (const found of differing) {
      for (const { name, uses } of shared) if ([...uses].some((used) => used.name === found)) differing.add(name);
    }
    return differing;
  }
}

/** It starts with a capital, and so is no keyword. */
function typeName(label: string): string {
  if (/^[A-Z]\w*$/.test(label)) return label;
  const name = pascalCase(label).normalize('NFKD').replace(/\W/g, '');
  return /^[A-Z]/.test(name) ? name : `Schema${name}`;
}

function operationType(id: string, written: WrittenOperation, schemas: RouteSchemas, { writers }: NamedTypes): string {
  const members = PARAMETER_PARTS.flatMap((part) => {
    if (schemas[part] === undefined) return [];
    return `${part}: ${writers.request.parameters(new SpecNode(schemas[part]), part === 'headers')};`;
  });
  const { body, responses = { default: { content: { '*/*': {} } } } } = schemas;
  if (isContent(body)) {
    const types = Object.entries(body.content).map(([type, schema]) =>
      writers.request.body(type, new SpecNode(schema)),
    );
    members.push(declaration('body:', union(body.required ? types : [...types, { text: 'undefined' }])));
  }
  const answers = Object.entries(responses).map(([status, response]) => {
    const content = Object.entries((response as Content).content);
    const types = content.map(([type, schema]) => writers.response.body(type, new SpecNode(schema)));
    return declaration(`${propertyName(status)}:`, types.length > 0 ? union(types) : { text: 'undefined' });
  });
  const about = comment([`${written.method} ${written.path}`, written.summary], written.deprecated);
  return `${about}${propertyName(id)}: ${block([...members, `responses: ${block(answers)};`])};`;
}
