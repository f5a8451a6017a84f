import type { RuleContext, RuleOption } from '../../src/lint/define-rule.js';
import type { Operation } from '../../src/spec/document/operations.js';
import type { SpecNode } from '../../src/spec/document/spec-node.js';

const REST_EXTENSIONS = ['gateway-responses', 'binary-media-types', 'api-key-source', 'policy'];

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

/**
 * A REST API passes over a stray `payloadFormatVersion` or CORS extension, while an HTTP API refuses what only REST
 * APIs have. So those two decide only where nothing speaks for REST, or where payload 2.0 is the commoner sign.
 */
export function apiKindOf({ options, document, operations }: RuleContext<{ api: ApiKind | 'auto' }>): ApiKind {
  if (options.api !== 'auto') return options.api;
  const authorizers = document
    .get('components', 'securitySchemes')
    .children()
    .map((scheme) => scheme.resolve().get('x-amazon-apigateway-authorizer').resolve());
  const integrations = operations.map(integrationOf);
  const having = (nodes: SpecNode[], key: string) => nodes.filter((node) => node.get(key).exists);
  const onlyHttp = [
    ...having([document.get('paths')], '/$default'),
    ...having(authorizers, 'jwtConfiguration'),
    ...having(authorizers, 'authorizerPayloadFormatVersion'),
    ...having(integrations, 'integrationSubtype'),
  ];
  if (onlyHttp.length > 0) return 'http';
  const onlyRest = [
    ...REST_EXTENSIONS.flatMap((name) => having([document], `x-amazon-apigateway-${name}`)),
    ...authorizers.filter((each) => /^(?:token|cognito_user_pools)$/i.test(each.get('type').string ?? '')),
    ...integrations.filter((each) => /^(?:aws|http|mock)$/i.test(each.get('type').string ?? '')),
  ];
  const formats = having(integrations, 'payloadFormatVersion').map((each) =>
    Number(each.get('payloadFormatVersion').value),
  );
  if (onlyRest.length > 0) return formats.filter((format) => format === 2).length > onlyRest.length ? 'http' : 'rest';
  return formats.length > 0 || document.get('x-amazon-apigateway-cors').exists ? 'http' : 'rest';
}
