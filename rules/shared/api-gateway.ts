import type { RuleContext, RuleOption } from '../../src/lint/define-rule.js';
import type { Operation } from '../../src/spec/document/operations.js';

export type ApiKind = 'rest' | 'http';

export const api: RuleOption<ApiKind | 'auto'> = {
  description:
    'The kind of API: "rest", "http", or "auto", which is REST unless the spec uses what only HTTP APIs have.',
  schema: { enum: ['auto', 'rest', 'http'] },
  default: 'auto',
};

export const integrationOf = ({ node }: Operation) => node.get('x-amazon-apigateway-integration').resolve();

/** Webhooks and callbacks are not served by the gateway. */
export const routesAmong = (operations: readonly Operation[]) => operations.filter(({ kind }) => kind === 'path');

export function apiKindOf({ options, document, operations }: RuleContext<{ api: ApiKind | 'auto' }>): ApiKind {
  if (options.api !== 'auto') return options.api;
  const authorizers = document
    .get('components', 'securitySchemes')
    .children()
    .map((scheme) => scheme.get('x-amazon-apigateway-authorizer'));
  const isHttp =
    document.get('x-amazon-apigateway-cors').exists ||
    document.get('paths', '/$default').exists ||
    operations.some((operation) => integrationOf(operation).get('payloadFormatVersion').exists) ||
    authorizers.some(
      (each) => each.get('jwtConfiguration').exists || each.get('authorizerPayloadFormatVersion').exists,
    );
  return isHttp ? 'http' : 'rest';
}
