import type { SpecNode } from '../../spec/document/spec-node.js';
import { pascalCase } from './names.js';

const VALID_NAME = /^[\w.-]+$/;

/** What Zod and Valibot call a recursive schema that has no name. */
const MADE_UP = /^(__schema)?\d+$/;

const STRUCTURE = ['properties', 'additionalProperties', 'patternProperties', 'items', 'prefixItems', 'enum'];
const COMBINATIONS = ['allOf', 'anyOf', 'oneOf'];

/** The name that a schema's author gave it, fit for `components.schemas`. */
export function componentName(schema: SpecNode): string | undefined {
  const isDefinition = isAmongDefinitions(schema) && !MADE_UP.test(schema.key);
  const names = [
    isDefinition ? schema.key : undefined,
    schema
      .get('$id')
      .string?.replace(/(\.schema)?(\.json)?#?$/, '')
      .replace(/.*[/:#]/s, ''),
    // Valibot's metadata({ id }).
    schema.get('id').string,
    hasStructure(schema) ? schema.get('title').string : undefined,
  ];
  return names.map((name) => name && validName(name)).find(Boolean) || undefined;
}

const isAmongDefinitions = ({ parent }: SpecNode) =>
  parent?.key === '$defs' ||
  parent?.key === 'definitions' ||
  (parent?.key === 'schemas' && parent.parent?.key === 'components');

/** On a plain string or number, a title is a field's label rather than the name of a type. */
function hasStructure(schema: SpecNode): boolean {
  return schema.get('type').value === 'object' || [...STRUCTURE, ...COMBINATIONS].some((key) => schema.get(key).exists);
}

function validName(name: string): string {
  return VALID_NAME.test(name) ? name : pascalCase(name).normalize('NFKD').replace(/\W/g, '');
}
