import { Ajv2020, type AnySchema, type ErrorObject, type ValidateFunction } from 'ajv/dist/2020.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import type { SpecNode } from '../../spec/document/spec-node.js';
import { isMarked, layersOf, propertiesOf } from '../../spec/schema/layers.js';
import { parsePointer } from '../../util/pointer.js';
import { isRecord, type JsonObject } from '../../util/record.js';

const ONE_SCHEMA =
  /^(?:items|contains|not|if|then|else|propertyNames|(?:additional|unevaluated)Properties|unevaluatedItems)$/;
const SCHEMA_LIST = /^(?:allOf|anyOf|oneOf|prefixItems)$/;
const SCHEMA_MAP = /^(?:properties|patternProperties|dependentSchemas)$/;
const ASSERTION =
  /^(?:type|enum|const|format|pattern|multipleOf|uniqueItems|dependentRequired|(?:min|max)(?:imum|Length|Items|Properties|Contains))$/;

export type OneWay = 'readOnly' | 'writeOnly';

/** Validates examples with ajv, translating each Schema Object into JSON Schema when it is first needed. */
export class ExampleChecker {
  private readonly ajv = new Ajv2020({
    strict: false,
    logger: false,
    meta: false,
    validateSchema: false,
    inlineRefs: false,
    ownProperties: true,
    multipleOfPrecision: 9,
    formats: fullFormats,
    code: { optimize: false, regExp: Object.assign(compilePattern, { code: 'compilePattern' }) },
  });
  private readonly ids = new Map<unknown, string>();
  private readonly untranslated: [id: string, schema: SpecNode][] = [];
  /** By the schema's text: large specs repeat a few small schemas thousands of times. */
  private readonly validators = new Map<string, ValidateFunction>();

  /** `optional` has the marks of the properties that may be left out although they are required. */
  constructor(
    private readonly version: string,
    private readonly optional: readonly OneWay[],
  ) {}

  /** The first thing that is wrong with an example. A schema that is itself broken passes everything. */
  check(schema: SpecNode, example: SpecNode): { node: SpecNode; message: string } | undefined {
    const translated = this.translate(schema);
    let errors: ErrorObject[];
    try {
      for (let next = this.untranslated.pop(); next; next = this.untranslated.pop()) {
        this.ajv.addSchema(this.translate(next[1]), next[0]);
      }
      const text = JSON.stringify(translated);
      const validate = this.validators.get(text) ?? this.ajv.compile(translated);
      this.validators.set(text, validate);
      errors = validate(example.value) ? [] : (validate.errors ?? []);
    } catch {
      return undefined;
    }
    // Errors from within alternatives come first, and the one about the whole last.
    const error = errors.findLast(({ keyword }) => keyword !== 'if');
    return error && explain(error, example);
  }

  private translate(schema: SpecNode): AnySchema {
    const { value } = schema;
    if (!isRecord(value)) return value !== false;
    const target = schema.follow();
    const result: JsonObject = target.exists ? { $ref: this.idOf(target) } : {};
    for (const entry of '$ref' in value && this.version === '3.0' ? [] : schema.children()) {
      const { key } = entry;
      if (ASSERTION.test(key)) result[key] = entry.value;
      else if (ONE_SCHEMA.test(key)) result[key] = this.translate(entry);
      else if (SCHEMA_LIST.test(key)) result[key] = entry.children().map((member) => this.translate(member));
      else if (SCHEMA_MAP.test(key)) {
        result[key] = Object.fromEntries(entry.children().map((member) => [member.key, this.translate(member)]));
      } else if (key === 'required' && Array.isArray(entry.value))
        result.required = stillRequired(schema, entry.value, this.optional);
    }
    for (const [exclusive, inclusive] of [
      ['exclusiveMinimum', 'minimum'],
      ['exclusiveMaximum', 'maximum'],
    ] as const) {
      const limit = value[exclusive] === true ? value[inclusive] : value[exclusive];
      if (typeof limit === 'number') result[exclusive] = limit;
    }
    // It is the discriminator that tells such alternatives apart, so they may well overlap.
    const { oneOf, ...rest } = result;
    const whole = value.discriminator && oneOf && !rest.anyOf ? { ...rest, anyOf: oneOf } : result;
    return this.version === '3.0' && value.nullable === true
      ? Object.fromEntries([
          ['if', { type: 'null' }],
          ['else', whole],
        ])
      : whole;
  }

  private idOf(target: SpecNode): string {
    let id = this.ids.get(target.value);
    if (id === undefined) {
      id = `schema-${this.ids.size}`;
      this.ids.set(target.value, id);
      this.untranslated.push([id, target]);
    }
    return id;
  }
}

/** A read-only or write-only property is required in one direction only. */
function stillRequired(schema: SpecNode, names: string[], optional: readonly OneWay[]): string[] {
  const owner = schema.parent?.key === 'allOf' ? (schema.parent.parent ?? schema) : schema;
  const properties = propertiesOf(layersOf([owner]));
  return names.filter((name) => {
    const layers = layersOf(properties.get(name) ?? []);
    return !optional.some((mark) => isMarked(layers, mark));
  });
}

/** Many specs have patterns, such as `[\w-.]`, that only the older syntax allows. */
function compilePattern(pattern: string, flags: string): RegExp {
  try {
    return new RegExp(pattern, flags);
  } catch {
    return new RegExp(pattern);
  }
}

function explain({ instancePath, keyword, params, message }: ErrorObject, example: SpecNode) {
  const path = parsePointer(instancePath);
  const extra: string | undefined = params.additionalProperty ?? params.unevaluatedProperty;
  const subject = path.length > 0 ? `"${path.join('.')}" in the example` : 'The example';
  const problems: Record<string, () => string> = {
    required: () => `lacks the required property "${params.missingProperty}"`,
    type: () => `must be of type ${[params.type].flat().join(' or ')}`,
    enum: () =>
      `must be one of ${JSON.stringify(params.allowedValues.slice(0, 10))}${params.allowedValues.length > 10 ? ' and others' : ''}`,
    const: () => `must be ${JSON.stringify(params.allowedValue)}`,
    anyOf: () => 'fits none of the alternatives',
    oneOf: () => `fits ${params.passingSchemas ? 'more than one' : 'none'} of the alternatives`,
  };
  return extra === undefined
    ? { node: example.get(...path), message: `${subject} ${problems[keyword]?.() ?? message?.replace('NOT', 'not')}.` }
    : {
        node: example.get(...path, extra),
        message: `${subject} has the property "${extra}", which the schema does not allow.`,
      };
}
