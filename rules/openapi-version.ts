import { defineRule } from '../src/lint/define-rule.js';

export default defineRule({
  id: 'openapi-version',
  description: 'The spec uses OpenAPI 3.1 or later.',
  hint: 'Move to an allowed version. From 3.0 to 3.1, "nullable: true" becomes "null" in a list of types.',
  options: {
    allowed: {
      description: 'The versions that may be used. "3.1" allows every 3.1.x.',
      schema: {
        type: 'array',
        minItems: 1,
        items: { type: ['string', 'number'], pattern: '^\\d+(\\.(\\d+|x)){0,2}$' },
      },
      default: ['3.1', '3.2'] as (string | number)[],
    },
  },
  create({ parts, options, report, literal }) {
    // YAML reads an unquoted 3.0 as the number 3.
    const allowed = options.allowed.map((one) => (typeof one === 'number' ? one.toFixed(1) : one.replaceAll('.x', '')));
    for (const part of parts) {
      const node = part.get('openapi');
      const version = typeof node.value === 'number' ? (literal(node)?.text ?? String(node.value)) : node.string;
      if (version === undefined || allowed.some((one) => `${version}.`.replace('-', '.').startsWith(`${one}.`)))
        continue;
      report(node, `OpenAPI ${version} is not allowed; use ${allowed.join(' or ')}.`);
    }
  },
});
