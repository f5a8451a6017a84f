import type { SpecNode } from '../../spec/document/spec-node.js';
import { type SentParameter, sentParameters } from '../../spec/schema/sent-parameters.js';
import type { JsonObject } from '../../util/record.js';
import { StandaloneSchema } from './standalone-schema.js';

/** One object schema for the parameters in one place, or nothing if there are none. */
export function parameterSchema(parameters: SpecNode[], place: 'path' | 'query' | 'header'): JsonObject | undefined {
  const sent = sentParameters(parameters, place);
  if (sent.length === 0) return undefined;
  const standalone = new StandaloneSchema('request');
  return standalone.finish({
    type: 'object',
    properties: Object.fromEntries(sent.map((each) => [each.name, propertySchema(each, standalone)])),
    required: sent.filter(({ isRequired }) => isRequired).map(({ name }) => name),
  });
}

function propertySchema({ parameter, schemas, isRequired, separator }: SentParameter, standalone: StandaloneSchema) {
  const all = schemas.map((schema) => standalone.addProperty(schema));
  const schema: JsonObject = all.length > 1 ? { allOf: all } : (all[0] ?? {});
  // It would be filled in before `required` is checked, and so excuse the parameter.
  if (isRequired) delete schema.default;
  const description = parameter.get('description').string;
  return { ...schema, ...(description && { description }), ...(separator && { 'x-separator': separator }) };
}
