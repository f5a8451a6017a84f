/** A valid spec that has every kind of object which its version knows. */
export function sampleSpec(version: '3.0' | '3.1' | '3.2') {
  const since = (first: string, fields: object) => (version >= first ? fields : {});
  const text = { type: 'string', maxLength: 9, pattern: '^a' };
  const externalDocs = { url: 'https://example.com/docs', description: 'More' };
  const server = { url: 'https://{zone}.example.com', variables: { zone: { default: 'eu', enum: ['eu'] } } };
  const scopes = { read: 'Read' };
  const content = {
    'application/json': { schema: { $ref: '#/components/schemas/Pet' }, examples: { one: { value: 1 } } },
  };
  const responses = {
    200: {
      description: 'OK',
      content,
      headers: { Tag: { required: true, style: 'simple', schema: text } },
      links: { self: { operationId: 'getPet', parameters: { id: '$response.body#/id' }, server } },
    },
    '4XX': { $ref: '#/components/responses/Problem' },
  };
  const spec = {
    openapi: `${version}.0`,
    info: {
      title: 'Pets',
      version: '1',
      contact: { name: 'Team', email: 'team@example.com' },
      license: { name: 'MIT', url: 'https://example.com/mit' },
    },
    servers: [server],
    security: [{ oauth: ['read'] }],
    tags: [{ name: 'pets', externalDocs, ...since('3.2', { kind: 'nav' }) }],
    paths: {
      '/pets/{id}': {
        parameters: [{ name: 'id', in: 'path', required: true, style: 'simple', schema: text }],
        put: {
          operationId: 'putPet',
          tags: ['pets'],
          deprecated: false,
          parameters: [
            { name: 'q', in: 'query', style: 'form', explode: true, allowReserved: true, schema: text, example: 'a' },
            { name: 'Filter', in: 'header', content: { 'text/plain': { schema: text } } },
            { name: 'session', in: 'cookie', schema: text },
          ],
          requestBody: {
            required: true,
            content: { 'multipart/form-data': { encoding: { photo: { contentType: 'image/png', explode: true } } } },
          },
          responses,
          callbacks: { done: { '{$request.query.url}': { post: { responses: { 204: { description: 'OK' } } } } } },
        },
        ...since('3.2', { additionalOperations: { COPY: { summary: 'Copy' } } }),
      },
    },
    ...since('3.1', { webhooks: { born: { post: { summary: 'Born' } } } }),
    components: {
      responses: { Problem: { description: 'Problem' } },
      schemas: {
        Pet: {
          type: 'object',
          required: ['name'],
          discriminator: { propertyName: 'kind', mapping: { cat: 'Pet' } },
          xml: { name: 'pet', wrapped: false },
          additionalProperties: { type: 'integer', minimum: 0, multipleOf: 2 },
          properties: {
            name: text,
            toys: { type: 'array', uniqueItems: true, items: { oneOf: [text, { allOf: [{ not: { enum: ['a'] } }] }] } },
            ...since('3.1', { pair: { type: ['array', 'null'], prefixItems: [text], $defs: { inner: text } } }),
          },
        },
      },
      securitySchemes: {
        key: { type: 'apiKey', name: 'Key', in: 'header' },
        jwt: { type: 'http', scheme: 'bearer', bearerFormat: 'JWT' },
        oidc: { type: 'openIdConnect', openIdConnectUrl: 'https://example.com/oidc' },
        oauth: {
          type: 'oauth2',
          flows: {
            implicit: { authorizationUrl: 'https://example.com/a', scopes },
            password: { tokenUrl: 'https://example.com/t', scopes },
            clientCredentials: { tokenUrl: 'https://example.com/t', scopes },
            authorizationCode: { authorizationUrl: 'https://example.com/a', tokenUrl: 'https://example.com/t', scopes },
          },
        },
      },
    },
  };
  return JSON.parse(JSON.stringify(spec));
}
